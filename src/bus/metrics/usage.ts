// On an overloaded line, the user needs to know which node to slow down. Its share of the line does not tell, as all get less
// than they ask for. So each user's account has both figures:
//
//   a poll that takes 40 ms, every 50 ms     wants 0.8, and gets 0.5
//   a poll that takes 40 ms, every 80 ms     wants 0.5, and gets 0.5
import type { Clock } from "../../clock";
import type { Station } from "../../protocol/address";
import { FEEDS, type InternalUser, type Job, type NodeUser, type Owner } from "../job";
import { PollCost } from "./poll-cost";
import type { LineUser } from "./users";

/** Time counts for less by a factor of e with each such span that passes. */
const MEMORY_MS = 5000;
/** All accounts age together, this often, so that an exchange costs only a few additions. */
const AGEING_MS = 500;
/** A user that does not poll is forgotten once its milliseconds and its jobs have aged to less. */
const NEGLIGIBLE = 0.001;

interface Account {
  readonly user: NodeUser | InternalUser;
  polls: PollCost | undefined;
  pollMs: number;
  /** The time for all but polls, and how many jobs of that kind were asked for and begun. */
  otherMs: number;
  asked: number;
  begun: number;
}

/** A job, and all who share it. */
interface Shared {
  readonly job: Job;
  readonly waiters: readonly { readonly job: Job }[];
}

/** A read that names no channels counts as one. */
const wantsOf = (jobs: readonly Job[]): number => jobs.reduce((all, { share }) => all | (share?.wants || 1), 0);
const countBits = (mask: number): number => (mask === 0 ? 0 : 1 + countBits(mask & (mask - 1)));
const rootOf = (owner: Owner): Owner => (owner.parent ? rootOf(owner.parent) : owner);

/** Who keeps the line for how long, and for how long they would if it had room for all. */
export class Usage {
  private readonly accounts = new Map<Owner | InternalUser, Account>();
  private agedAt: number;
  /** The time up to `agedAt`, aged as the accounts are. */
  private spanMs = 0;
  private chargedUntil = -Infinity;

  constructor(private readonly clock: Clock) {
    this.agedAt = clock.now();
  }

  /** Those that want most come first. */
  get users(): LineUser[] {
    this.age(this.clock.now());
    const spanMs = Math.max(this.spanMs, AGEING_MS);
    const users = [...this.accounts.values()].map(({ user, polls, pollMs, otherMs, asked, begun }) => ({
      ...(typeof user === "string" ? { id: null, name: null, type: user, path: [] } : { ...user, path: [...user.path] }),
      interval: polls?.intervalMs ?? null,
      share: Math.min((pollMs + otherMs) / spanMs, 1),
      wanted: (polls?.wanted ?? pollMs / spanMs) + (otherMs / spanMs) * (begun > 0 ? Math.max(asked / begun, 1) : 1),
      sharesReadsOf: polls?.sharedStation ?? null,
    }));
    return users.sort((a, b) => b.wanted - a.wanted);
  }

  /** The caller tells it of each poll's end. */
  startPolls(owner: Owner, intervalMs: number): PollCost | undefined {
    this.age(this.clock.now());
    const account = this.accountOf(owner);
    return account && (account.polls = new PollCost(intervalMs, MEMORY_MS));
  }

  /** Of a job other than a poll. It may never get the line. */
  noteAsked(owner: Owner): void {
    const now = this.clock.now();
    if (now - this.agedAt >= AGEING_MS) this.age(now);
    const account = this.accountOf(owner);
    if (account) account.asked++;
  }

  /**
   * A job has had the line since `from`, maybe not for the first time, and nobody else can have it before `until`. Each channel
   * of a shared read is paid for by those who want it most often, in equal parts: the others would save nothing by asking less.
   */
  charge({ waiters, job: { station } }: Shared, from: number, until: number, isFirst: boolean): void {
    const ms = this.take(from, until);
    const only = waiters.length === 1 ? waiters[0] : undefined;
    if (only) return this.book(only.job, ms, isFirst, undefined);
    const byInterval = new Map<number, Job[]>();
    for (const { job } of waiters) {
      const interval = (job.lane === "poll" && this.accountOf(job.owner)?.polls?.intervalMs) || Infinity;
      const jobs = byInterval.get(interval) ?? [];
      jobs.push(job);
      byInterval.set(interval, jobs);
    }
    const msEach = ms / countBits(wantsOf(waiters.map(({ job }) => job)));
    let paid = 0;
    for (const [, jobs] of [...byInterval].sort(([a], [b]) => a - b)) {
      const owed = wantsOf(jobs) & ~paid;
      paid |= owed;
      const sharedStation = owed !== 0 && jobs.length > 1 ? station : undefined;
      for (const job of jobs) this.book(job, (msEach * countBits(owed)) / jobs.length, isFirst, sharedStation);
    }
  }

  /** A feed has gone between the frames of another's turn, which has been charged up to `from`. */
  chargeFeed(from: number, until: number): void {
    const ms = this.take(from, until);
    const account = this.accountOf(FEEDS);
    if (account) account.otherMs += ms;
  }

  /** The part of this time that nobody has been charged for. */
  private take(from: number, until: number): number {
    if (from - this.agedAt >= AGEING_MS) this.age(from);
    const ms = Math.max(until - Math.max(from, this.chargedUntil), 0);
    this.chargedUntil = Math.max(until, this.chargedUntil);
    return ms;
  }

  private book({ lane, owner }: Job, ms: number, isFirst: boolean, sharedStation: Station | undefined): void {
    const account = this.accountOf(owner);
    if (!account) return;
    if (lane === "poll") {
      account.pollMs += ms;
      account.polls?.add(ms, sharedStation);
    } else {
      account.otherMs += ms;
      if (isFirst) account.begun++;
    }
  }

  private accountOf(owner: Owner): Account | undefined {
    const root = rootOf(owner);
    const { user } = root;
    if (user === undefined) return undefined;
    const key = typeof user === "string" ? user : root;
    let account = this.accounts.get(key);
    if (!account) this.accounts.set(key, (account = { user, polls: undefined, pollMs: 0, otherMs: 0, asked: 0, begun: 0 }));
    return account;
  }

  private age(now: number): void {
    const kept = Math.exp((this.agedAt - now) / MEMORY_MS);
    this.spanMs = (this.spanMs + now - this.agedAt) * kept;
    this.agedAt = now;
    for (const [key, account] of this.accounts) {
      account.pollMs *= kept;
      account.otherMs *= kept;
      account.asked *= kept;
      account.begun *= kept;
      const idle = !account.polls && account.pollMs + account.otherMs + account.asked < NEGLIGIBLE;
      if (idle || (typeof key !== "string" && key.closed)) this.accounts.delete(key);
    }
  }
}
