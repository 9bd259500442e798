import type { Clock, Timer } from "../../clock";
import type { DconError } from "../../errors";
import type { Station } from "../../protocol/address";
import { t, type Text } from "../../text";
import { admit, areApart, hasOff, hasOn } from "./backlog";
import type { BusyModules } from "../stations/busy";
import { busyError, expiredError, queueFullError, unsentError } from "../errors";
import type { Health } from "../stations/health";
import { isFor, keyOf, type Entry, type Job, type Lane, type Waiter } from "../job";
import { afterPart, firstWrite, followsWriteToItsModule, isOffWanted } from "./write-order";

/** The first entry of each lane that could start. */
export type Heads = Partial<Record<Lane, Entry>>;

const MOST_WAITING = 1000;
/** After this many writes in a row, a read that is waiting gets a turn. */
const WRITE_BURST = 4;
/** On a busy line, flows get this many times as long as the last background job took before the next one runs. */
const FLOW_SHARE = 3;

const isLimited = (lane: Lane): boolean => lane === "write" || lane === "read" || lane === "background";

/** The work that waits for the line, by lane. */
export class Queue {
  /** How many requests that count towards the limit are waiting. */
  size = 0;
  private readonly lanes: Record<Lane, Entry[]> = { urgent: [], write: [], read: [], poll: [], background: [] };
  private readonly shared = new Map<string, Entry>();
  private count = 0;
  private writeStreak = 0;
  private pollsFirst = false;
  private backgroundDueAt = 0;
  private expiry: { readonly timer: Timer; readonly at: number } | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly maxWaitMs: number,
    private readonly health: Pick<Health, "isSilent" | "silentStations">,
    private readonly busy: BusyModules,
    /** Told when requests fail for want of room on the line, and not because their module is silent or busy. */
    private readonly crowdedOut: () => void,
  ) {}

  get isEmpty(): boolean {
    return this.size === 0 && this.lanes.urgent.length === 0 && this.lanes.poll.length === 0;
  }

  add<T>(job: Job<T>): Promise<T> {
    if (isLimited(job.lane) && this.size >= MOST_WAITING && !this.makeRoom()) {
      this.crowdedOut();
      return Promise.reject(queueFullError(MOST_WAITING));
    }
    return new Promise((resolve, reject) => {
      const expires = job.lane === "write" || job.lane === "read";
      const expiresAt = expires ? this.clock.now() + this.maxWaitMs : Infinity;
      this.entryFor(job).waiters.push({ job, expiresAt, resolve: resolve as Waiter["resolve"], reject });
      if (isLimited(job.lane)) this.size++;
      if (expires && !this.expiry) this.expireAt(expiresAt);
      if (job.lane === "write" && job.station && this.health.isSilent(job.station) && job.switches?.()) this.thinOut(job.station, true);
    });
  }

  /** Among those that `mayStart`. Writes to one module keep their order, and hold back only what is for that module. */
  heads(mayStart: (entry: Entry) => boolean): Heads {
    // The timer may not have had its chance, and a stale write must not slip out.
    if (this.expiry && this.expiry.at <= this.clock.now()) this.expire();
    const { urgent, read, poll, background } = this.lanes;
    const write = firstWrite(this.lanes.write, mayStart, this.health);
    const firstAwaited = write && !write.job.continues ? write.number : Infinity;
    const mayRead = (entry: Entry): boolean =>
      entry.afterWrite < firstAwaited && mayStart(entry) && !followsWriteToItsModule(entry, this.lanes.write);
    return {
      urgent: urgent.find(mayStart),
      write,
      read: read.find(mayRead),
      poll: poll.find(mayStart),
      background: background.find(mayStart),
    };
  }

  choose({ urgent, write, read, poll, background }: Heads): Entry | undefined {
    if (urgent) return urgent;
    if (write && this.writeStreak < WRITE_BURST) return write;
    if (background && this.clock.now() >= this.backgroundDueAt) return background;
    return (this.pollsFirst ? (poll ?? read) : (read ?? poll)) ?? write ?? background;
  }

  /** With `inTurn`, it was the one that `choose` gave. */
  take(entry: Entry, inTurn: boolean): void {
    const { lane, toAllUnits } = entry.job;
    this.lanes[lane].splice(this.lanes[lane].indexOf(entry), 1);
    if (inTurn && lane !== "urgent") this.writeStreak = lane === "write" ? this.writeStreak + 1 : 0;
    if (inTurn && (lane === "read" || lane === "poll")) this.pollsFirst = lane === "read";
    this.unshare(entry);
    for (const waiter of entry.waiters) if (isLimited(waiter.job.lane)) this.size--;
    if (toAllUnits) this.dropOvertaken(entry);
  }

  ranWrite(entry: Entry): void {
    this.lanes.write = afterPart(this.lanes.write, entry);
  }

  ranInBackground(durationMs: number): void {
    this.backgroundDueAt = this.clock.now() + FLOW_SHARE * durationMs;
  }

  /** Fails every waiter for which `errorFor` has an error. */
  reject(errorFor: (waiter: Waiter, entry: Entry) => DconError | undefined): void {
    const keep = (waiter: Waiter, entry: Entry): boolean => {
      const error = errorFor(waiter, entry);
      if (!error) return true;
      if (isLimited(waiter.job.lane)) this.size--;
      waiter.reject(error);
      return false;
    };
    for (const lane of Object.keys(this.lanes) as Lane[]) {
      this.lanes[lane] = this.lanes[lane].filter((entry) => {
        entry.waiters = entry.waiters.filter((waiter) => keep(waiter, entry));
        if (entry.waiters.length === 0) this.unshare(entry);
        return entry.waiters.length > 0;
      });
    }
    if (this.size === 0) this.expireAt(Infinity);
  }

  /** Of the writes that wait for a silent module, keeps the newest for each output, offs first. `lastOnly` if the rest is so already. */
  thinOut(station: Station, lastOnly = false): void {
    const isIts = (entry: Entry): boolean => isFor(entry, station) || (station.protocol === "modbus" && entry.job.toAllUnits === true);
    const writes = this.lanes.write.filter(isIts).map((entry) => ({ entry, switches: entry.job.station && entry.job.switches?.() }));
    const first = lastOnly ? writes.length - 1 : 0;
    const kept = writes
      .slice(first)
      .reduce((waiting, write) => admit(waiting, write), writes.slice(0, first))
      .map(({ entry }) => entry);
    const wanted = new Set(kept);
    const replaced = (entry: Entry): boolean => entry.job.lane === "write" && isIts(entry) && !wanted.has(entry);
    if (kept.length < writes.length)
      this.reject((_, entry) => (replaced(entry) ? unsentError(station, t`a newer write to the same output took its place`) : undefined));
    this.lanes.write = this.lanes.write.map((entry) => (isIts(entry) ? (kept.shift() ?? entry) : entry));
  }

  private dropOvertaken(broadcast: Entry): void {
    this.reject((_, { job, number }) => {
      const older = job.lane === "write" && number < broadcast.number;
      if (!older || job.station?.protocol !== "modbus" || areApart(job.switches?.(), broadcast.job.switches?.())) return undefined;
      return unsentError(job.station, t`a newer broadcast took its place`);
    });
  }

  private isBusy(station: Station): boolean {
    return this.busy.isBusy(station, this.clock.now());
  }

  /** Whether its work piles up however free the line is. */
  private isStalled(station: Station): boolean {
    return this.health.isSilent(station) || this.isBusy(station);
  }

  private stalledError(station: Station, why: Text): DconError {
    return this.isBusy(station) ? busyError(station, why) : unsentError(station, why);
  }

  /** What piles up for a silent or busy module must not keep out the work for others. */
  private makeRoom(): boolean {
    if (this.health.silentStations.size === 0 && this.busy.nextEnd(this.clock.now()) === undefined) return false;
    const oldest = [...this.lanes.write, ...this.lanes.read].find(({ job }) => job.station && this.isStalled(job.station));
    const station = oldest?.job.station;
    const isOldest = (_: Waiter, entry: Entry): boolean => entry === oldest;
    if (station) this.drop(isOldest, () => this.stalledError(station, t`too many requests were waiting`));
    return station !== undefined;
  }

  private entryFor(job: Job): Entry {
    const afterWrite = job.lane === "read" ? this.lanes.write.reduce((last, { number }) => Math.max(last, number), 0) : 0;
    const twin = job.share && this.shared.get(job.share.key);
    // Nobody joins a job that may run too early for them, or one that would make them wait behind more.
    const joinable =
      twin && (job.lane === "background" || (twin.job.lane !== "background" && this.sameBarrier(twin.afterWrite, afterWrite)));
    if (joinable) return twin;
    const entry: Entry = { job, number: ++this.count, addedAt: this.clock.now(), afterWrite, waiters: [] };
    this.lanes[job.lane].push(entry);
    if (job.share) this.shared.set(job.share.key, entry);
    return entry;
  }

  private sameBarrier(a: number, b: number): boolean {
    return a === b || this.lanes.write.every(({ number }) => number > Math.max(a, b));
  }

  private unshare(entry: Entry): void {
    const key = entry.job.share?.key;
    if (key !== undefined && this.shared.get(key) === entry) this.shared.delete(key);
  }

  /** Fails waiters unsent. An on that waits behind a silent or busy module's off would pass it by that, so it goes too. */
  private drop(isDropped: (waiter: Waiter, entry: Entry) => boolean, errorFor: (job: Job) => DconError): void {
    const offDropped = new Set<number | undefined>();
    this.reject((waiter, entry) => {
      const { station, switches, lane } = entry.job;
      const stalledWrite = lane === "write" && station !== undefined && this.isStalled(station);
      if (isDropped(waiter, entry)) {
        if (stalledWrite && hasOff(switches?.())) offDropped.add(keyOf(entry));
        return errorFor(waiter.job);
      }
      const passes = stalledWrite && offDropped.has(keyOf(entry)) && hasOn(switches?.());
      return passes ? this.stalledError(station, t`an off that had to go first could not be sent in time`) : undefined;
    });
  }

  private expireAt(at: number): void {
    this.expiry?.timer.cancel();
    this.expiry = at < Infinity ? { at, timer: this.clock.after(at - this.clock.now(), () => this.expire()) } : undefined;
  }

  /** A late on may be unwanted, but an output that was last told to go off must not stay on because the line was busy. */
  private spareOffs(now: number): void {
    for (const [index, entry] of this.lanes.write.entries()) {
      const [waiter] = entry.waiters;
      const { station, onlyOffs } = entry.job;
      if (!onlyOffs || !waiter || waiter.expiresAt > now || (station && this.isStalled(station))) continue;
      if (isOffWanted(entry, this.lanes.write.slice(index + 1))) waiter.expiresAt = now + this.maxWaitMs;
    }
  }

  private expire(): void {
    const now = this.clock.now();
    this.spareOffs(now);
    let crowded = false;
    const errorFor = ({ station }: Job): DconError => {
      if (!station || !this.isStalled(station)) {
        crowded = true;
        return expiredError(this.maxWaitMs);
      }
      if (this.isBusy(station)) return busyError(station, t`it waited over ${this.maxWaitMs} ms`);
      return unsentError(station, t`it waited over ${this.maxWaitMs} ms for the small share of the line that silent modules get`);
    };
    this.drop(({ expiresAt }) => expiresAt <= now, errorFor);
    const entries = Object.values(this.lanes).flat();
    this.expireAt(entries.reduce((next, { waiters }) => Math.min(next, ...waiters.map(({ expiresAt }) => expiresAt)), Infinity));
    if (crowded) this.crowdedOut();
  }
}
