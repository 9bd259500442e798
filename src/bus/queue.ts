import type { Clock, Timer } from "../clock";
import { DconError } from "../errors";
import { t } from "../text";
import type { Job, Lane } from "./job";

export interface Waiter {
  readonly job: Job<unknown>;
  readonly expiresAt: number;
  resolve(value: unknown): void;
  reject(error: unknown): void;
}

/** One piece of work, and all who wait for its result. */
export interface Entry {
  readonly job: Job<unknown>;
  readonly number: number;
  /** It may not run before the write with this number. */
  readonly afterWrite: number;
  waiters: Waiter[];
}

const MOST_WAITING = 1000;
/** After this many writes in a row, a read that is waiting gets a turn. */
const WRITE_BURST = 4;
/** On a busy line, flows get this many times as long as the last background job took before the next one runs. */
const FLOW_SHARE = 3;

const isLimited = (lane: Lane): boolean => lane === "write" || lane === "read" || lane === "background";

/** Decides what goes next. */
export class Queue {
  /** How many requests that count towards the limit are waiting. */
  size = 0;
  private readonly lanes: Record<Lane, Entry[]> = { urgent: [], write: [], read: [], poll: [], background: [] };
  private readonly shared = new Map<string, Entry>();
  private count = 0;
  private writeStreak = 0;
  private pollsFirst = false;
  private backgroundDueAt = 0;
  private expiry: Timer | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly maxWaitMs: number,
  ) {}

  add<T>(job: Job<T>): Promise<T> {
    if (isLimited(job.lane) && this.size >= MOST_WAITING) {
      return Promise.reject(
        new DconError("QUEUE_FULL", t`${MOST_WAITING} requests already wait for the line. Send fewer messages, or raise the baud rate`),
      );
    }
    return new Promise((resolve, reject) => {
      const expires = job.lane === "write" || job.lane === "read";
      const expiresAt = expires ? this.clock.now() + this.maxWaitMs : Infinity;
      this.entryFor(job).waiters.push({ job, expiresAt, resolve: resolve as Waiter["resolve"], reject });
      if (isLimited(job.lane)) this.size++;
      if (expires) this.expiry ??= this.clock.after(this.maxWaitMs, () => this.expire());
    });
  }

  take(): Entry | undefined {
    const now = this.clock.now();
    let lane = this.nextLane(now);
    // The timer may not have had its chance, and a stale write must not slip out.
    if (lane && this.lanes[lane][0]?.waiters.some((waiter) => waiter.expiresAt <= now)) {
      this.expire();
      lane = this.nextLane(now);
    }
    const entry = lane && this.lanes[lane].shift();
    if (!entry) return undefined;
    if (lane !== "urgent") this.writeStreak = lane === "write" ? this.writeStreak + 1 : 0;
    if (lane === "read" || lane === "poll") this.pollsFirst = lane === "read";
    this.unshare(entry);
    for (const waiter of entry.waiters) if (isLimited(waiter.job.lane)) this.size--;
    return entry;
  }

  ranInBackground(durationMs: number): void {
    this.backgroundDueAt = this.clock.now() + FLOW_SHARE * durationMs;
  }

  /** Fails every waiter for which `errorFor` has an error. */
  reject(errorFor: (waiter: Waiter) => DconError | undefined): void {
    const keep = (waiter: Waiter): boolean => {
      const error = errorFor(waiter);
      if (!error) return true;
      if (isLimited(waiter.job.lane)) this.size--;
      waiter.reject(error);
      return false;
    };
    for (const lane of Object.keys(this.lanes) as Lane[]) {
      this.lanes[lane] = this.lanes[lane].filter((entry) => {
        entry.waiters = entry.waiters.filter(keep);
        if (entry.waiters.length === 0) this.unshare(entry);
        return entry.waiters.length > 0;
      });
    }
    if (this.size === 0) this.stopExpiry();
  }

  private entryFor(job: Job<unknown>): Entry {
    const afterWrite = job.lane === "read" ? (this.lanes.write.at(-1)?.number ?? 0) : 0;
    const twin = job.share && this.shared.get(job.share.key);
    // Nobody joins a job that may run too early for them, or one that would make them wait behind more.
    const joinable =
      twin && (job.lane === "background" || (twin.job.lane !== "background" && this.sameBarrier(twin.afterWrite, afterWrite)));
    if (joinable) return twin;
    const entry: Entry = { job, number: ++this.count, afterWrite, waiters: [] };
    this.lanes[job.lane].push(entry);
    if (job.share) this.shared.set(job.share.key, entry);
    return entry;
  }

  private sameBarrier(a: number, b: number): boolean {
    return a === b || this.isPast(Math.max(a, b));
  }

  private isPast(write: number): boolean {
    return write < (this.lanes.write[0]?.number ?? Infinity);
  }

  private unshare(entry: Entry): void {
    const key = entry.job.share?.key;
    if (key !== undefined && this.shared.get(key) === entry) this.shared.delete(key);
  }

  private nextLane(now: number): Lane | undefined {
    const { urgent, write, read, poll, background } = this.lanes;
    if (urgent.length > 0) return "urgent";
    if (write.length > 0 && this.writeStreak < WRITE_BURST) return "write";
    const canRead = read[0] !== undefined && this.isPast(read[0].afterWrite);
    if (background.length > 0 && now >= this.backgroundDueAt) return "background";
    if (poll.length > 0 && (this.pollsFirst || !canRead)) return "poll";
    if (canRead) return "read";
    return write.length > 0 ? "write" : background.length > 0 ? "background" : undefined;
  }

  private stopExpiry(): void {
    this.expiry?.cancel();
    this.expiry = undefined;
  }

  private expire(): void {
    const now = this.clock.now();
    let nextAt = Infinity;
    this.reject(({ expiresAt }) => {
      if (expiresAt > now) nextAt = Math.min(nextAt, expiresAt);
      if (expiresAt > now) return undefined;
      return new DconError(
        "EXPIRED",
        t`The request waited over ${this.maxWaitMs} ms for the line and was not sent. Send fewer messages, or raise maxWait`,
      );
    });
    this.stopExpiry();
    if (nextAt < Infinity) this.expiry = this.clock.after(nextAt - now, () => this.expire());
  }
}
