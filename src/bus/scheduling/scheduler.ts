import type { Clock, Timer } from "../../clock";
import type { DconError } from "../../errors";
import type { Station } from "../../protocol/address";
import type { BusyModules } from "../stations/busy";
import type { Closing } from "./closing";
import { closedError } from "../errors";
import type { Health, Responsiveness } from "../stations/health";
import { isFor, type Entry, type Job, type LineAccess } from "../job";
import type { Link } from "../line/link";
import type { Load } from "../metrics/load";
import type { Pacing } from "../line/pacing";
import type { Heads, Queue } from "./queue";
import type { Throttle } from "./throttle";
import type { Usage } from "../metrics/usage";

/** The state of the line that the scheduler works on. */
export interface Line {
  readonly link: Link;
  readonly pacing: Pacing;
  readonly closing: Closing;
  readonly load: Load;
  readonly usage: Usage;
  readonly busy: BusyModules;
}

/** A job that has started. */
interface Run {
  readonly entry: Entry;
  /** It may send a risky frame without giving way first. */
  cleared: boolean;
  /** One of its frames went unanswered, so any that follows is risky. */
  missed: boolean;
  /** It has sent a request of its own. */
  begun: boolean;
  heldMs: number;
  /** Once set, it sends nothing more. */
  error?: DconError;
  /** Present while it has given up the line. */
  paused?: { readonly until: number; readonly risky: boolean; resume(): void; fail(error: DconError): void };
  done?: Promise<void>;
}

/** A job to start, or with `run` one to resume. With `clears`, nothing has to go before its next risky frame. */
type Choice = { readonly entry: Entry; readonly clears: boolean; readonly run?: Run; readonly throttled?: true };

const anyEntry = (): boolean => true;
const readsOnly = ({ lane }: Job): boolean => lane !== "write" && lane !== "urgent";

/**
 * Decides who has the line. A job keeps it while its module answers. After an unanswered frame, all work for answering
 * modules that it held up goes before the next frame that may meet the same fate, and silent modules get only a small share.
 */
export class Scheduler {
  private readonly runs = new Set<Run>();
  private holder: Run | undefined;
  private heldSince = 0;
  /** Ends the holder's wait for a reply that is not likely to come. */
  private cut: (() => void) | undefined;
  /** Work that was waiting at this time has waited behind an unanswered frame. Absent once all of that is done. */
  private heldUpUntil: number | undefined;
  private timer: Timer | undefined;
  private waking = false;

  constructor(
    private readonly clock: Clock,
    private readonly queue: Queue,
    private readonly health: Health,
    private readonly throttle: Throttle,
    private readonly line: Line,
    /** Does the job, and never rejects. */
    private readonly work: (entry: Entry, access: LineAccess) => Promise<void>,
  ) {}

  /** The job that has the line. */
  get current(): Entry | undefined {
    return this.holder?.entry;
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
    await Promise.all((station ? this.runsOn(station) : [...this.runs]).flatMap(({ done }) => done ?? []));
  }

  /** Ends each started job for which `errorFor` has an error: at once if it is paused, or else before its next frame. */
  abort(errorFor: (entry: Entry) => DconError | undefined): void {
    for (const run of this.runs) {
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
    return waiters.every(({ job }) => this.line.closing.cancels(job)) ? closedError() : undefined;
  }

  private get isClosing(): boolean {
    return this.line.closing.phase !== "open";
  }

  private dispatch(): void {
    this.timer?.cancel();
    this.timer = undefined;
    if (this.holder && !this.cut) return;
    const now = this.clock.now();
    const choice = this.line.link.state.kind === "up" ? this.choose(now) : undefined;
    // What waits for the holder's own module can start only when the holder is done.
    if (this.holder && (choice || (!this.queue.isEmpty && this.isThrottleOpen(now)))) return this.cut?.();
    if (!choice) {
      this.line.load.setBusy(false);
      return this.sleep(now);
    }
    this.line.load.setBusy(true);
    this.heldSince = now;
    const { run } = choice;
    if (!run) return this.start(choice);
    this.holder = run;
    run.cleared = choice.clears;
    run.paused?.resume();
    run.paused = undefined;
  }

  private choose(now: number): Choice | undefined {
    const inQuiet = now < this.line.pacing.quietUntil;
    const untroubled = this.heldUpUntil === undefined && this.runs.size === 0 && this.health.silentStations.size === 0;
    const anyBusy = this.line.busy.nextEnd(now) !== undefined;
    if (untroubled && !inQuiet && !anyBusy) return this.chooseInTurn(anyEntry);
    const resumable = this.runs.size === 0 ? [] : [...this.runs].filter(({ paused }) => paused && paused.until <= now);
    const safe = this.chooseSafe(resumable);
    if (safe) return safe;
    if (this.runs.size === 0 && now > (this.heldUpUntil ?? Infinity)) this.heldUpUntil = undefined;
    const choice = this.chooseAny(resumable[0], now);
    // Work that comes during the quiet would otherwise wait for the next frame as well. A scan's frames keep no quiet.
    const keepsQuiet = choice?.entry.job.station !== undefined && !this.isClosing;
    return inQuiet && keepsQuiet ? undefined : choice;
  }

  /** What goes before any risky frame: urgent work for answering modules, a job whose pause is over, and work that was held up. */
  private chooseSafe(resumable: readonly Run[]): Choice | undefined {
    const heads = this.queue.heads((entry) => this.responsivenessOf(entry) === "answering" && this.isFree(entry));
    if (heads.urgent) return { entry: heads.urgent, clears: false };
    const run = resumable.find(({ paused }) => !paused?.risky);
    if (run) return { entry: run.entry, run, clears: false };
    const { heldUpUntil } = this;
    const wasHeldUp = heldUpUntil !== undefined && Object.values(heads).some((head) => head && head.addedAt <= heldUpUntil);
    const entry = wasHeldUp ? this.queue.choose(heads) : undefined;
    return entry && { entry, clears: false };
  }

  /** A module that has had no frame yet is likelier to answer than one that has missed its last, so it goes before a `retry`. */
  private chooseAny(retry: Run | undefined, now: number): Choice | undefined {
    const untried = (entry: Entry): boolean => !!entry.job.station && !this.health.find(entry.job.station) && this.isFree(entry);
    const notSilent = (entry: Entry): boolean => this.responsivenessOf(entry) !== "silent" && this.isFree(entry);
    const resumed = retry && { entry: retry.entry, run: retry, clears: true };
    return this.chooseInTurn(untried) ?? resumed ?? this.chooseThrottled(now) ?? this.chooseInTurn(notSilent);
  }

  private chooseInTurn(mayStart: (entry: Entry) => boolean): Choice | undefined {
    const entry = this.queue.choose(this.queue.heads(mayStart));
    return entry && { entry, clears: true };
  }

  private chooseThrottled(now: number): Choice | undefined {
    if (!this.isThrottleOpen(now)) return undefined;
    // An anonymous frame would give a job that is waiting out a late reply another one to wait for.
    const awaitsLateReply = ({ paused }: Run): boolean => paused !== undefined && !paused.risky && paused.until > now;
    const doubtAllowed = this.isThrottleOpen(now, true) && ![...this.runs].some(awaitsLateReply);
    const mayStart = (entry: Entry): boolean => (doubtAllowed || entry.job.oneRead === true) && this.isFree(entry);
    const headsFor = (station: Station): Heads => this.queue.heads((entry) => isFor(entry, station) && mayStart(entry));
    const heads = [...this.health.silentStations.values()].flatMap((station) =>
      Object.values(headsFor(station)).flatMap((head) => head ?? []),
    );
    const entry = this.throttle.choose(heads, now);
    return entry && { entry, clears: true, throttled: true };
  }

  private isThrottleOpen(now: number, leavesDoubt = false): boolean {
    return this.health.silentStations.size > 0 && (this.throttle.opensAt(now, leavesDoubt) <= now || this.isClosing);
  }

  /** A scan's frames are likely to go unanswered too. */
  private responsivenessOf({ job: { station, lane } }: Entry): Responsiveness {
    return station ? this.health.responsivenessOf(station) : lane === "background" ? "doubtful" : "answering";
  }

  /** Whether its module is not busy, and no job that has started still needs that module to itself. */
  private isFree({ job }: Entry): boolean {
    if (job.station && this.line.busy.isBusy(job.station, this.clock.now())) return false;
    if (this.runs.size === 0) return true;
    if (job.toAllUnits) return [...this.runs].every(({ entry }) => entry.job.station?.protocol !== "modbus" || readsOnly(entry.job));
    const admits = ({ entry: { job: running }, begun }: Run): boolean => {
      const mayBePassed = readsOnly(running) || (job.lane === "urgent" && running.lane === "write" && !begun);
      return running.oneRead === true || (job.switches !== undefined && mayBePassed);
    };
    return !job.station || this.runsOn(job.station).every(admits);
  }

  private runsOn(station: Station): Run[] {
    return [...this.runs].filter(({ entry }) => isFor(entry, station));
  }

  private sleep(now: number): void {
    if (this.line.link.state.kind !== "up" || (this.runs.size === 0 && this.queue.isEmpty)) return;
    const pauseEnds = [...this.runs].map(({ paused }) => paused?.until ?? now);
    const times = [this.line.pacing.quietUntil, this.throttle.opensAt(now, false), this.throttle.opensAt(now, true), ...pauseEnds];
    const nextAt = Math.min(this.line.busy.nextEnd(now) ?? Infinity, ...times.filter((time) => time > now));
    if (nextAt < Infinity) this.timer = this.clock.after(nextAt - now, () => this.dispatch());
  }

  private start({ entry, clears, throttled }: Choice): void {
    const run: Run = { entry, cleared: clears, missed: false, begun: false, heldMs: 0 };
    this.queue.take(entry, !throttled);
    if (throttled) this.throttle.noteServed(entry, this.clock.now());
    this.runs.add(run);
    this.holder = run;
    run.done = this.work(entry, this.accessFor(run)).then(() => {
      this.runs.delete(run);
      this.release(run);
      if (entry.job.lane === "write") this.queue.ranWrite(entry);
      if (entry.job.lane === "background" && !throttled) this.queue.ranInBackground(run.heldMs);
      this.dispatch();
    });
  }

  private release(run: Run): void {
    if (this.holder !== run) return;
    const now = this.clock.now();
    this.line.usage.charge(run.entry, this.heldSince, Math.max(now, this.line.pacing.takenUntil), run.heldMs === 0);
    run.heldMs += now - this.heldSince;
    this.holder = this.cut = undefined;
  }

  private accessFor(run: Run): LineAccess {
    const check = (): void => {
      run.error ??= this.cancellation(run.entry);
      if (run.error) throw run.error;
    };
    const pause = (until: number, risky: boolean): Promise<void> =>
      new Promise((resume, fail) => {
        check();
        run.paused = { until, risky, resume, fail };
        this.release(run);
        this.dispatch();
      });
    const whileBusy = (station: Station): Promise<void> | undefined => {
      const until = this.line.busy.until(station);
      return until > this.clock.now() ? pause(until, true).then(() => whileBusy(station)) : undefined;
    };
    return {
      check,
      whileBusy,
      noteSent: () => void (run.begun = true),
      noteFed: (from) => {
        this.line.usage.charge(run.entry, this.heldSince, from, false);
        this.line.usage.chargeFeed(from, Math.max(this.clock.now(), this.line.pacing.takenUntil));
      },
      giveWay: (risky) => ((risky || run.missed) && !run.cleared && this.heldUpUntil !== undefined ? pause(-Infinity, true) : undefined),
      pause: (delayMs, forSilent) => {
        const now = this.clock.now();
        if (forSilent) this.throttle.spend("doubts", now, now + delayMs);
        return pause(now + delayMs, false);
      },
      offerLine: (cut) => {
        this.cut = cut;
        if (run.error || (this.isClosing && this.responsivenessOf(run.entry) === "silent")) cut();
        else this.dispatch();
      },
      ended: (unanswered, throttled) => {
        this.cut = undefined;
        if (this.holder === run) this.line.load.setBusy(true);
        if (!unanswered) return;
        run.cleared = false;
        run.missed = true;
        this.heldUpUntil = Math.max(this.clock.now(), this.line.pacing.quietUntil);
        if (throttled) this.throttle.spend("frames", throttled.from, throttled.to);
      },
      isClosing: () => this.isClosing,
      isReconnecting: () => this.line.link.state.kind === "connecting",
    };
  }
}
