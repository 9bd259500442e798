import { atMost, type Clock, type Timer } from "../../src/clock";
import { DconError, textOf } from "../../src/errors";
import { t } from "../../src/text";

/** One key of a context store. A store may throw, call back with an error, or never call back. */
export interface Slot {
  get(done: (error: unknown, value?: unknown) => void): void;
  set(value: unknown, done: (error?: unknown) => void): void;
}

/** What a node leaves to its successor in a deploy. Without `contextStorage` in its settings, Node-RED deletes a node's context then. */
export interface Left {
  readonly value: unknown;
  /** The context store may hold something older. */
  readonly unsaved?: boolean;
}

export interface StoreOptions {
  readonly slot: Slot;
  /** Read if `slot` holds nothing when Node-RED starts. */
  readonly formerSlot?: Slot;
  readonly clock: Clock;
  readonly inherited: Promise<Left | undefined>;
  /** Called once, when the store has been read. */
  loaded(value: unknown): void;
  /** Called once an outage, and `recovered` at its end. */
  failed(error: DconError): void;
  recovered(): void;
}

/** A callback that has not come by then counts as lost. A retry waits longer, in case the store is only slow. */
const ANSWER_MS = 3000;
const RETRY_ANSWER_MS = 30_000;
/** The pause before a retry doubles from the first to the longest. */
const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 30_000;
/** A stop takes three steps at most, and holds up a deploy for this long with each. */
const STOP_STEP_MS = 1000;

const readError = (cause: unknown): DconError =>
  new DconError(
    "STORE_FAILED",
    t`The context store did not give the totals: ${textOf(cause)}. The node sends nothing until it does, and keeps trying`,
  );

const writeError = (cause: unknown): DconError =>
  new DconError(
    "STORE_FAILED",
    t`The context store did not take the totals: ${textOf(cause)}. The node counts on in memory, and keeps trying`,
  );

/**
 * Keeps one value in a context store, and tries again until each read and write has worked. A store may answer a read before
 * it has done an earlier write, so there is one write at a time, of the latest value, and a successor reads only after the last.
 */
export class Store {
  /** Resolves when the first try to read has ended, whichever way. */
  readonly firstTry: Promise<void>;
  /** Present during an outage. */
  fault: DconError | undefined;
  private latest: Left | undefined;
  private unwritten = false;
  /** A write whose callback was lost may yet be done, over a later one. What the store gives back is then no longer trusted. */
  private overtakable = false;
  private writing: Promise<void> | undefined;
  private retry: Timer | undefined;
  private pauseMs = FIRST_PAUSE_MS;
  private closed = false;
  /** Ends the wait for each callback that is outstanding. */
  private readonly waits = new Set<() => void>();

  constructor(private readonly options: StoreOptions) {
    this.firstTry = this.load();
  }

  save(value: unknown): void {
    if (this.closed) return;
    this.latest = { value };
    this.unwritten = true;
    if (!this.retry) this.writing ??= this.writeAll();
  }

  /** Stores what `seal` makes of the value, unless that is `undefined`. A value that a user has deleted stays deleted. */
  async close(seal: (value: unknown) => unknown): Promise<Left | undefined> {
    this.closed = true;
    this.retry?.cancel();
    if (this.writing) await atMost(this.options.clock, STOP_STEP_MS, this.writing);
    for (const giveUp of this.waits) giveUp();
    await this.writing;
    if (!this.latest) return this.options.inherited;
    const own = this.latest.value;
    const value = this.unwritten || this.overtakable ? own : await this.read(this.options.slot, STOP_STEP_MS).catch(() => own);
    const sealed = seal(value);
    if (sealed === undefined) return { value };
    return this.write(sealed, STOP_STEP_MS).then(
      () => ({ value: sealed, unsaved: this.overtakable }),
      () => ({ value: sealed, unsaved: true }),
    );
  }

  private async load(): Promise<void> {
    const left = await this.options.inherited;
    let value: unknown;
    try {
      value = await this.find(left);
    } catch (error) {
      return this.tryAgain(readError(error), () => void this.load());
    }
    if (this.closed) return;
    this.latest = { value };
    this.recover();
    if (value !== undefined && value === left?.value) this.save(value);
    this.options.loaded(value);
  }

  private async find(left: Left | undefined): Promise<unknown> {
    const { slot, formerSlot } = this.options;
    if (left?.unsaved || this.closed) return left?.value;
    const value = await this.read(slot, this.patienceMs);
    if (left) return value ?? left.value;
    return value ?? (formerSlot && (await this.read(formerSlot, this.patienceMs))) ?? undefined;
  }

  private async writeAll(): Promise<void> {
    try {
      do {
        this.unwritten = false;
        await this.write(this.latest?.value, this.patienceMs);
        this.recover();
      } while (this.unwritten);
    } catch (error) {
      this.unwritten = true;
      this.tryAgain(writeError(error), () => void (this.writing = this.writeAll()));
    }
    this.writing = undefined;
  }

  private get patienceMs(): number {
    return this.fault ? RETRY_ANSWER_MS : ANSWER_MS;
  }

  private tryAgain(fault: DconError, again: () => void): void {
    if (this.closed) return;
    const startsOutage = !this.fault;
    this.fault = fault;
    this.retry = this.options.clock.after(this.pauseMs, () => {
      this.retry = undefined;
      again();
    });
    this.pauseMs = Math.min(this.pauseMs * 2, LONGEST_PAUSE_MS);
    if (startsOutage) this.options.failed(fault);
  }

  private recover(): void {
    if (!this.fault || this.closed) return;
    this.fault = undefined;
    this.pauseMs = FIRST_PAUSE_MS;
    this.options.recovered();
  }

  private read(slot: Slot, limitMs: number): Promise<unknown> {
    return this.ask(limitMs, (done) => slot.get(done));
  }

  private async write(value: unknown, limitMs: number): Promise<void> {
    await this.ask(
      limitMs,
      (done) => this.options.slot.set(value, done),
      () => (this.overtakable = true),
    );
  }

  private ask(limitMs: number, call: Slot["get"], unanswered?: () => void): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const done = (error: unknown, value?: unknown): void => {
        timer.cancel();
        this.waits.delete(giveUp);
        if (error) reject(error);
        else resolve(value);
      };
      const giveUp = (): void => {
        unanswered?.();
        done(new DconError("STORE_FAILED", t`no answer within ${limitMs / 1000} s`));
      };
      const timer = this.options.clock.after(limitMs, giveUp);
      this.waits.add(giveUp);
      try {
        call(done);
      } catch (error) {
        done(error);
      }
    });
  }
}
