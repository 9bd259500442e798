// Writes go before reads, and flows before scans, but none of them may starve. On a line that all want, the turns go:
//
//   feed, write, write, write, write, read, write, write, write, write, poll, ...
//
// Jobs that ask for the same thing while they wait share one entry, and so one exchange.
import type { DconError } from "../../errors";
import type { Job, Lane, Owner } from "../job";
import type { Entry, Waiter } from "./entry";
import { followsWriteToItsModule, nextWrite, type WriteRules } from "./write-order";

/** The first entry of each lane that could start. */
export type Heads = Partial<Record<Lane, Entry>>;

/** After this many writes in a row, a read that is waiting gets a turn. */
const WRITE_BURST = 4;

/** Urgent jobs and polls are few by their nature. The others come from messages or users, and count towards the limit. */
export const isLimited = (lane: Lane): boolean => lane === "write" || lane === "read" || lane === "background";

/** The work that waits for the line, by lane. */
export class Queue {
  /** How many callers that count towards the limit are waiting. */
  size = 0;
  readonly lanes: Record<Lane, Entry[]> = { urgent: [], write: [], read: [], poll: [], background: [] };
  private readonly shared = new Map<string, Entry>();
  /** How often each owner polls. */
  readonly intervals = new WeakMap<Owner, number>();
  private count = 0;
  private writeStreak = 0;
  private pollsFirst = false;

  get isEmpty(): boolean {
    return this.size === 0 && this.lanes.urgent.length === 0 && this.lanes.poll.length === 0;
  }

  add(waiter: Waiter, now: number): void {
    this.entryFor(waiter.job, now).waiters.push(waiter);
    if (isLimited(waiter.job.lane)) this.size++;
  }

  /**
   * Among those that `rules` let start. `paused` are the writes and switch-offs that have started and given up the line. A write or
   * a read that `counts` leaves out neither starts nor holds another back.
   */
  heads(rules: WriteRules, paused: readonly Entry[], counts?: (entry: Entry) => boolean): Heads {
    const { mayStart } = rules;
    const { urgent, poll, background } = this.lanes;
    const writes = counts ? this.lanes.write.filter(counts) : this.lanes.write;
    const read = counts ? this.lanes.read.filter(counts) : this.lanes.read;
    const write = nextWrite(writes, urgent.length > 0 ? [...paused, ...urgent.filter(({ job }) => job.station)] : paused, rules);
    // A read lets older writes to other modules go first too, but not the many parts of a long one.
    const firstAwaited = write && !write.job.laterPart ? write.number : Infinity;
    const mayRead = (entry: Entry): boolean =>
      entry.afterWrite < firstAwaited && mayStart(entry) && !followsWriteToItsModule(entry, writes);
    return {
      urgent: urgent.find(mayStart),
      write,
      read: read.find(mayRead),
      poll: poll.find(mayStart),
      background: background.find(mayStart),
    };
  }

  /** Whose turn it is among the `heads`. With `backgroundIsDue`, that lane has had less than its share of a busy line. */
  choose({ urgent, write, read, poll, background }: Heads, backgroundIsDue: boolean): Entry | undefined {
    if (urgent) return urgent;
    if (write && this.writeStreak < WRITE_BURST) return write;
    if (background && backgroundIsDue) return background;
    return (this.pollsFirst ? (poll ?? read) : (read ?? poll)) ?? write ?? background;
  }

  /** Puts the polls in the order of their next ticks. A poll with a short interval has most to lose by waiting. */
  sortPolls(): void {
    const nextTick = ({ addedAt, waiters }: Entry): number =>
      addedAt + Math.min(...waiters.map(({ job }) => this.intervals.get(job.owner) ?? 0));
    this.lanes.poll.sort((a, b) => nextTick(a) - nextTick(b));
  }

  /** Removes an entry that is about to run. With `inTurn`, it was the one that `choose` gave. */
  take(entry: Entry, inTurn: boolean): void {
    const { lane } = entry.job;
    this.lanes[lane].splice(this.lanes[lane].indexOf(entry), 1);
    if (inTurn && lane !== "urgent") this.writeStreak = lane === "write" ? this.writeStreak + 1 : 0;
    if (inTurn && (lane === "read" || lane === "poll")) this.pollsFirst = lane === "read";
    this.unshare(entry);
    for (const waiter of entry.waiters) if (isLimited(waiter.job.lane)) this.size--;
  }

  /** Fails every waiter for which `errorFor` has an error. It is asked about each lane's entries in their order. */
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
  }

  private entryFor(job: Job, now: number): Entry {
    const afterWrite = job.lane === "read" ? this.lanes.write.reduce((last, { number }) => Math.max(last, number), 0) : 0;
    const twin = job.share && this.shared.get(job.share.key);
    if (twin && this.mayJoin(twin, job, afterWrite)) return twin;
    const entry: Entry = { job, number: ++this.count, addedAt: now, afterWrite, waiters: [] };
    this.lanes[job.lane].push(entry);
    if (job.share) this.shared.set(job.share.key, entry);
    return entry;
  }

  /** A job does not join one that may run before a write that it must see, or one that would make it wait longer. */
  private mayJoin(twin: Entry, { lane }: Job, afterWrite: number): boolean {
    if (lane === "background") return true;
    if (twin.job.lane === "background") return false;
    return twin.afterWrite === afterWrite || this.lanes.write.every(({ number }) => number > Math.max(twin.afterWrite, afterWrite));
  }

  private unshare(entry: Entry): void {
    const key = entry.job.share?.key;
    if (key !== undefined && this.shared.get(key) === entry) this.shared.delete(key);
  }
}
