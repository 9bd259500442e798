// A write that is sent long after it was asked for is an output that nobody wants any more. So messages expire unsent, and the
// queue has a limit. Neither may leave an output on that should be off:
//
//     0 s   the heater off   waits behind a long write
//     1 s   the pump on      waits too
//     5 s                    maxWait is over for the off, which stays, as no later write has outdated it
//     6 s                    the on expires
//
// An off for a silent or restarting module does expire. The ons behind it for that module then go with it.
import type { Clock, Timer } from "../../clock";
import type { DconError } from "../../errors";
import type { Station } from "../../protocol/address";
import { t, type Text } from "../../text";
import { expiredError, queueFullError, restartingError, unsentError } from "../errors";
import type { Job, Switches } from "../job";
import type { BusyModules } from "../stations/busy";
import type { Stations } from "../stations/stations";
import { admit, areApart, hasOff, hasOn, isReplaced, type Write } from "./backlog";
import { isFor, keyOf, type Entry, type Waiter } from "./entry";
import { isLimited, type Queue } from "./queue";

const MOST_WAITING = 1000;

const NO_SWITCHES: Switches = new Map();

/** Whether the writes behind it have outdated a write of offs. One to another module replaces nothing, but may rely on them. */
function isOutdated(write: Entry, later: readonly Entry[]): boolean {
  const switches = write.job.switches?.();
  const asSeenBy = (other: Entry): Write => ({
    switches: keyOf(other) === keyOf(write) ? other.job.switches?.() : other.job.onlyOffs ? NO_SWITCHES : undefined,
  });
  return switches !== undefined && isReplaced(switches, later.map(asSeenBy));
}

/** Lets jobs into the queue, and fails unsent those that have waited too long, have no room, or are outdated. */
export class Expiry {
  private next: { readonly timer: Timer; readonly at: number } | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly maxWaitMs: number,
    private readonly queue: Queue,
    private readonly stations: Stations,
    private readonly busy: BusyModules,
    /** Told when requests fail for want of room on the line, and not because their module is silent or restarting. */
    private readonly crowdedOut: () => void,
  ) {}

  add<T>(job: Job<T>): Promise<T> {
    if (isLimited(job.lane) && this.queue.size >= MOST_WAITING && !this.makeRoom()) {
      this.crowdedOut();
      return Promise.reject(queueFullError(MOST_WAITING));
    }
    return new Promise((resolve, reject) => {
      const now = this.clock.now();
      const expiresAt = job.lane === "write" || job.lane === "read" ? now + this.maxWaitMs : Infinity;
      this.queue.add({ job, expiresAt, resolve: resolve as Waiter["resolve"], reject }, now);
      if (!this.next) this.expireAt(expiresAt);
      const { station } = job;
      if (job.lane === "write" && station && this.stations.at(station).isSilent && job.switches?.()) this.thinOut(station, true);
    });
  }

  /** Before a job is chosen: the timer may not have had its chance, and a stale write must not slip out. */
  catchUp(): void {
    if (this.next && this.next.at <= this.clock.now()) this.expire();
  }

  /** Fails every waiter for which `errorFor` has an error. */
  reject(errorFor: (waiter: Waiter, entry: Entry) => DconError | undefined): void {
    this.queue.reject(errorFor);
    if (this.queue.size === 0) this.expireAt(Infinity);
  }

  /** Of the writes that wait for a silent module, keeps the newest for each output, offs first. `lastOnly` if the rest is so already. */
  thinOut(station: Station, lastOnly = false): void {
    const { lanes } = this.queue;
    const isIts = (entry: Entry): boolean => isFor(entry, station) || (station.protocol === "modbus" && entry.job.toAllUnits === true);
    const writes = lanes.write.filter(isIts).map((entry) => ({ entry, switches: entry.job.station && entry.job.switches?.() }));
    const first = lastOnly ? writes.length - 1 : 0;
    const kept = writes
      .slice(first)
      .reduce((waiting, write) => admit(waiting, write), writes.slice(0, first))
      .map(({ entry }) => entry);
    const wanted = new Set(kept);
    const isDropped = (entry: Entry): boolean => entry.job.lane === "write" && isIts(entry) && !wanted.has(entry);
    if (kept.length < writes.length)
      this.reject((_, entry) => (isDropped(entry) ? unsentError(station, t`a newer write to the same output took its place`) : undefined));
    lanes.write = lanes.write.map((entry) => (isIts(entry) ? (kept.shift() ?? entry) : entry));
  }

  /** A broadcast is about to go. Older writes that it has passed, which are those to silent units, must not follow and undo it. */
  dropOvertakenBy(broadcast: Entry): void {
    this.reject((_, { job, number }) => {
      const older = job.lane === "write" && number < broadcast.number;
      if (!older || job.station?.protocol !== "modbus" || areApart(job.switches?.(), broadcast.job.switches?.())) return undefined;
      return unsentError(job.station, t`a newer broadcast took its place`);
    });
  }

  private isRestarting(station: Station): boolean {
    return this.busy.isRestarting(this.clock.now(), station);
  }

  /** The job's station, if work for that piles up however free the line is. */
  private stalledStation({ station }: Job): Station | undefined {
    return station && (this.stations.at(station).isSilent || this.isRestarting(station)) ? station : undefined;
  }

  private stalledError(station: Station, why: Text): DconError {
    return this.isRestarting(station) ? restartingError(station, why) : unsentError(station, why);
  }

  /** What piles up for a silent or restarting module must not keep out the work for others. */
  private makeRoom(): boolean {
    if (this.stations.silent.size === 0 && !this.busy.isRestarting(this.clock.now())) return false;
    const { write, read } = this.queue.lanes;
    const oldest = [...write, ...read].find(({ job }) => this.stalledStation(job));
    const station = oldest?.job.station;
    if (!station) return false;
    this.drop((_, entry) => (entry === oldest ? this.stalledError(station, t`too many requests were waiting`) : undefined));
    return true;
  }

  /** As `reject`. An on that waits behind a stalled module's off would pass it if that alone were dropped, so it is dropped too. */
  private drop(errorFor: (waiter: Waiter, entry: Entry) => DconError | undefined): void {
    const lostAnOff = new Set<number | undefined>();
    this.reject((waiter, entry) => {
      const { job } = entry;
      const error = errorFor(waiter, entry);
      const station = job.lane === "write" && (error || lostAnOff.has(keyOf(entry))) ? this.stalledStation(job) : undefined;
      if (!station) return error;
      if (!error)
        return hasOn(job.switches?.()) ? this.stalledError(station, t`an off that had to go first could not be sent in time`) : undefined;
      if (hasOff(job.switches?.())) lostAnOff.add(keyOf(entry));
      return error;
    });
  }

  private expireAt(at: number): void {
    this.next?.timer.cancel();
    this.next = at < Infinity ? { at, timer: this.clock.after(at - this.clock.now(), () => this.expire()) } : undefined;
  }

  private renewWantedOffs(now: number): void {
    const { write: writes } = this.queue.lanes;
    for (const [index, write] of writes.entries()) {
      const { job, waiters } = write;
      const [waiter] = waiters;
      if (!job.onlyOffs || !waiter || waiter.expiresAt > now || this.stalledStation(job)) continue;
      if (!isOutdated(write, writes.slice(index + 1))) waiter.expiresAt = now + this.maxWaitMs;
    }
  }

  private expiredError(job: Job): DconError {
    const station = this.stalledStation(job);
    if (!station) return expiredError(this.maxWaitMs);
    if (this.isRestarting(station)) return restartingError(station, t`it waited over ${this.maxWaitMs} ms`);
    return unsentError(station, t`it waited over ${this.maxWaitMs} ms for the small share of the line that silent modules get`);
  }

  private expire(): void {
    const now = this.clock.now();
    let nextAt = Infinity;
    let isCrowded = false;
    this.renewWantedOffs(now);
    this.drop(({ job, expiresAt }) => {
      if (expiresAt > now) return void (nextAt = Math.min(nextAt, expiresAt));
      isCrowded ||= !this.stalledStation(job);
      return this.expiredError(job);
    });
    this.expireAt(this.queue.size > 0 ? nextAt : Infinity);
    if (isCrowded) this.crowdedOut();
  }
}
