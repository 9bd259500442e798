import type { Clock, Timer } from "../../clock";
import type { DconError } from "../../errors";
import type { Station } from "../../protocol/address";
import { closedError } from "../errors";
import type { Job, Owner } from "../job";
import type { Wire } from "../line/wire";
import type { Load } from "../metrics/load";
import type { Usage } from "../metrics/usage";
import type { LineAccess } from "../recovery/line-access";
import type { BusyModules } from "../stations/busy";
import type { Stations } from "../stations/stations";
import { Chooser } from "./chooser";
import type { Closing } from "./closing";
import { DueOffs } from "./due-offs";
import type { Entry, Waiter } from "./entry";
import { Expiry } from "./expiry";
import { GuestShare, isGuests } from "./guest-share";
import { Queue } from "./queue";
import type { Choice, Run } from "./run";
import { SilentShare } from "./silent-share";

/** The parts of the bus that the scheduler works with. */
export interface SchedulerParts {
  readonly clock: Clock;
  readonly wire: Wire;
  readonly stations: Stations;
  readonly busy: BusyModules;
  readonly closing: Closing;
  readonly load: Load;
  readonly usage: Usage;
  /** Does the job with the `wants` of all who share it. */
  work(job: Job, wants: number, access: LineAccess): Promise<unknown>;
}

/** Hands the line to one job at a time. A job keeps it until it is over or gives way; the chooser says who is next. */
export class Scheduler {
  private readonly queue = new Queue();
  private readonly guestShare: GuestShare;
  private readonly expiry: Expiry;
  private readonly silentShare: SilentShare;
  private readonly dueOffs: DueOffs;
  private readonly chooser: Chooser;
  private holder: Run | undefined;
  private heldSince = 0;
  /** Ends the holder's wait for a reply that is not likely to come. */
  private cut: (() => void) | undefined;
  private timer: Timer | undefined;
  private waking = false;

  constructor(private readonly parts: SchedulerParts) {
    const { clock, wire, stations, busy, closing, load } = parts;
    this.expiry = new Expiry(clock, wire.settings.maxWaitMs, this.queue, stations, busy, () => load.crowdedOut());
    const timeouts = wire.settings.stations?.flatMap(({ timeoutMs }) => timeoutMs ?? []) ?? [];
    this.silentShare = new SilentShare(stations, Math.max(wire.settings.timeoutMs, ...timeouts));
    this.guestShare = new GuestShare(this.queue, wire.settings);
    this.dueOffs = new DueOffs(stations);
    this.chooser = new Chooser(this.queue, stations, busy, this.silentShare, wire.pacing, closing, load, this.dueOffs, this.guestShare);
  }

  /** The job that has the line. */
  get current(): Entry | undefined {
    return this.holder?.entry;
  }

  /** How many requests wait for the line, polls and urgent ones aside. */
  get waiting(): number {
    return this.queue.size;
  }

  /** Someone wants the line for this job, whether or not it is then queued. */
  noteDemand(job: Job): void {
    this.silentShare.noteDemand(job, this.parts.clock.now());
    this.guestShare.noteDemand(job);
  }

  noteInterval(owner: Owner, intervalMs: number): void {
    this.queue.intervals.set(owner, intervalMs);
  }

  add<T>(job: Job<T>): Promise<T> {
    if (job.lane !== "poll") this.parts.usage.noteAsked(job.owner);
    const result = this.expiry.add(job);
    this.wake();
    return result;
  }

  /** A switch-off for `station` will be asked for `at` that time, unless the returned function is called first. */
  expectOff(station: Station, at: number): () => void {
    const end = this.dueOffs.add(station, at);
    return () => {
      end();
      if (!this.queue.isEmpty) this.wake();
    };
  }

  /** Looks for work a step later, so that jobs asked for in the same tick can be shared and ranked first. */
  wake(): void {
    if (this.waking || (this.holder && !this.cut)) return;
    this.waking = true;
    queueMicrotask(() => {
      this.waking = false;
      this.dispatch();
    });
  }

  /** Settles once the jobs that have started, on `station` or on any, are over. */
  async settled(station?: Station): Promise<void> {
    await Promise.all((station ? this.chooser.runsOn(station) : [...this.chooser.runs]).flatMap(({ done }) => done ?? []));
  }

  /** Fails each caller that has yet to get the line, and for which `errorFor` has an error. */
  rejectWaiting(errorFor: (waiter: Waiter) => DconError | undefined): void {
    this.expiry.reject(errorFor);
  }

  /** Keeps only the newest of the writes that wait for each output of a module that has gone silent. */
  thinOut(station: Station): void {
    this.expiry.thinOut(station);
  }

  /** Ends each started job for which `errorFor` has an error: at once if it is paused, or else before its next frame. */
  abort(errorFor: (entry: Entry) => DconError | undefined): void {
    for (const run of this.chooser.runs) {
      run.error ??= errorFor(run.entry);
      if (!run.error) continue;
      run.paused?.fail(run.error);
      run.paused = undefined;
      if (run === this.holder) this.cut?.();
    }
    this.wake();
  }

  /** Why nothing more may be sent for `entry`, if so. */
  cancellation({ waiters }: Entry): DconError | undefined {
    return waiters.every(({ job }) => this.parts.closing.cancels(job)) ? closedError() : undefined;
  }

  private dispatch(): void {
    const { clock, wire, load } = this.parts;
    this.timer?.cancel();
    this.timer = undefined;
    if (this.holder && !this.cut) return;
    this.expiry.catchUp();
    const now = clock.now();
    const choice = wire.isConnected ? this.chooser.choose(now) : undefined;
    // Work for the holder's own module is never chosen while the holder runs, but it wants the line too.
    if (this.holder && (choice || (!this.queue.isEmpty && this.chooser.isSilentShareOpen(now)))) return this.cut?.();
    load.setLane(choice?.entry.job.lane);
    if (!choice) return this.sleep(now);
    this.heldSince = now;
    if (choice.run) this.resume(choice.run, choice.mayRisk);
    else this.start(choice);
  }

  private sleep(now: number): void {
    if (!this.parts.wire.isConnected || (this.chooser.runs.size === 0 && this.queue.isEmpty)) return;
    const nextAt = Math.min(...this.chooser.wakeTimes(now));
    if (nextAt < Infinity) this.timer = this.parts.clock.after(nextAt - now, () => this.dispatch());
  }

  private resume(run: Run, mayRisk: boolean): void {
    this.holder = run;
    run.mayRisk = mayRisk;
    run.paused?.resume();
    run.paused = undefined;
  }

  private start({ entry, mayRisk, forSilent }: Choice): void {
    const { clock, wire } = this.parts;
    const run: Run = { entry, mayRisk, hasMissed: false, hasSent: false, heldMs: 0 };
    this.queue.take(entry, !forSilent);
    if (entry.job.toAllUnits) this.expiry.dropOvertakenBy(entry);
    if (forSilent) this.silentShare.noteServed(entry, clock.now());
    const forGuest = isGuests(entry);
    if (forGuest) this.guestShare.noteStart();
    this.chooser.runs.add(run);
    this.holder = run;
    run.done = this.work(run).then(() => {
      this.chooser.runs.delete(run);
      this.release(run);
      if (forGuest) this.guestShare.noteEnd(run.heldMs, clock.now(), wire.pacing.takenUntil);
      if (entry.job.lane === "background" && !forSilent) {
        const quietMs = Math.max(wire.pacing.takenUntil - clock.now(), 0);
        this.chooser.noteBackground(run.heldMs + quietMs, clock.now() + quietMs);
      }
      this.dispatch();
    });
  }

  /** Never rejects. Results are handed out once the next job's frame is on its way, so that the flow's work overlaps with the wire's. */
  private async work(run: Run): Promise<void> {
    const { job, waiters } = run.entry;
    const wants = waiters.reduce((all, waiter) => all | (waiter.job.share?.wants ?? 0), 0);
    try {
      const value = await this.parts.work(job, wants, this.accessFor(run));
      process.nextTick(() => waiters.forEach((waiter) => waiter.resolve(value)));
    } catch (error) {
      if (job.station) this.parts.stations.at(job.station).history.noteError(error);
      process.nextTick(() => waiters.forEach((waiter) => waiter.reject(error)));
    }
    // An idle port rests at the bus's baud rate, to hear what modules send unasked. A scan keeps no quiet before that.
    const { wire } = this.parts;
    const rests = this.holder === run && wire.baudRate !== wire.settings.baudRate && (job.lane === "background" || this.queue.isEmpty);
    if (rests) await wire.tune(wire.settings.baudRate, job.station !== undefined).catch(() => undefined);
  }

  private release(run: Run): void {
    if (this.holder !== run) return;
    const { clock, usage, wire } = this.parts;
    const now = clock.now();
    usage.charge(run.entry, this.heldSince, Math.max(now, wire.pacing.takenUntil), run.heldMs === 0);
    run.heldMs += now - this.heldSince;
    this.holder = this.cut = undefined;
  }

  private check(run: Run): void {
    run.error ??= this.cancellation(run.entry);
    if (run.error) throw run.error;
  }

  private pause(run: Run, until: number, risky: boolean): Promise<void> {
    return new Promise((resume, fail) => {
      this.check(run);
      run.paused = { until, risky, resume, fail };
      this.release(run);
      this.dispatch();
    });
  }

  private giveWay(run: Run, station: Station, risky: boolean): Promise<void> | undefined {
    const { clock, busy, wire } = this.parts;
    const busyUntil = busy.until(station);
    const isRisky = risky || run.hasMissed;
    const othersGoFirst = isRisky && !run.mayRisk && this.chooser.heldUpUntil !== undefined;
    if (!othersGoFirst && wire.isConnected && busyUntil <= clock.now()) return undefined;
    return this.pause(run, busyUntil, true).then(() => this.giveWay(run, station, risky));
  }

  private accessFor(run: Run): LineAccess {
    const { clock, wire, stations, closing, load, usage } = this.parts;
    return {
      isClosing: () => closing.hasBegun,
      check: () => this.check(run),
      giveWay: (station, risky) => this.giveWay(run, station, risky),
      pauseUntil: (until, forSilent) => {
        if (forSilent) this.silentShare.use("waits", clock.now(), until);
        return this.pause(run, until, false);
      },
      offerLine: (cut) => {
        this.cut = cut;
        if (run.error || (closing.hasBegun && this.chooser.standingOf(run.entry) === "silent")) cut();
        else this.dispatch();
      },
      noteSent: () => void (run.hasSent = true),
      noteFed: (from) => {
        usage.charge(run.entry, this.heldSince, from, false);
        usage.chargeFeed(from, Math.max(clock.now(), wire.pacing.takenUntil));
      },
      noteEnded: (unanswered, cost) => {
        this.cut = undefined;
        if (this.holder === run) load.setLane(run.entry.job.lane);
        const { station } = run.entry.job;
        const isSlow = station !== undefined && stations.at(station).profile.isKnownToBeSlow;
        if (unanswered || isSlow) this.chooser.noteHeldUp(Math.max(clock.now(), wire.pacing.quietUntil));
        if (!unanswered) return;
        run.mayRisk = false;
        run.hasMissed = true;
        if (cost) this.silentShare.use("frames", cost.from, cost.to);
      },
    };
  }
}
