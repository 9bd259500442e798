import { stationKey, type Station } from "../../protocol/address";
import type { Health } from "../stations/health";
import { keyOf, type Entry, type Job, type Lane, type Owner } from "../job";

/** Silent modules get one part in this many. With the fences, read-backs and whole waits that they cause, that is under a tenth. */
const PARTS = 13;
/** A module that has been written or read counts as wanting the line for this long. */
const DEMAND_MS = 10_000;
/** However costly one frame was, the next is not put off for longer, unless the timeout itself is long. */
const LONGEST_PAUSE_MS = 8000;
const SCAN = -1;

interface Demand {
  readonly station: Station | undefined;
  at: number;
  /** While it runs, its polls are scheduled. */
  poller: Owner | undefined;
}

const isHalfExpired = ({ addedAt, waiters }: Entry, now: number): boolean =>
  waiters.some(({ expiresAt }) => now - addedAt >= expiresAt - now);

/** Time that was used, and is paid for by a pause. Times that overlap count once. */
class Budget {
  paidAt = -Infinity;
  private spentUntil = -Infinity;

  spend(from: number, to: number, longestPauseMs: number): void {
    const start = Math.max(from, this.spentUntil);
    if (to <= start) return;
    this.spentUntil = to;
    this.paidAt = Math.min(Math.max(this.paidAt, start) + PARTS * (to - start), to + longestPauseMs);
  }
}

/** The share of the line that all silent modules get together, and whose turn it is among them. */
export class Throttle {
  private readonly demands = new Map<number, Demand>();
  private readonly served = new Map<number | undefined, Partial<Record<Lane | "any", number>>>();
  private turns = 0;
  private lastWasHalfExpired = false;
  private readonly frames = new Budget();
  private readonly doubts = new Budget();

  constructor(
    private readonly health: Health,
    private readonly timeoutMs: number,
  ) {}

  noteDemand({ station, lane, owner }: Job, now: number): void {
    if (!station && lane === "urgent") return;
    const key = station ? stationKey(station) : SCAN;
    let demand = this.demands.get(key);
    if (!demand) this.demands.set(key, (demand = { station, at: now, poller: undefined }));
    demand.at = now;
    if (lane === "poll") demand.poller = owner;
  }

  /** When the next job for a silent module may start. One whose late reply would leave others in doubt may have to wait longer. */
  opensAt(now: number, leavesDoubt: boolean): number {
    const at = Math.max(this.frames.paidAt, leavesDoubt ? this.doubts.paidAt : now);
    return at > now && this.isWanted(now) ? at : now;
  }

  /** Between these times a silent module's frame kept the line, or a job waited for the `doubts` about its late reply to pass. */
  spend(on: "frames" | "doubts", from: number, to: number): void {
    if (this.isWanted(from)) this[on].spend(from, to, Math.max(LONGEST_PAUSE_MS, 2 * PARTS * this.timeoutMs));
  }

  /**
   * Silent modules take turns, and so do the kinds of work for each. A message that has used up half its time goes ahead,
   * though never twice in a row.
   */
  choose(entries: readonly Entry[], now: number): Entry | undefined {
    const turnOf = (entry: Entry, lane: Lane | "any"): number => this.served.get(keyOf(entry))?.[lane] ?? 0;
    const inTurn = entries.toSorted((a, b) => turnOf(a, "any") - turnOf(b, "any") || turnOf(a, a.job.lane) - turnOf(b, b.job.lane));
    return (this.lastWasHalfExpired ? undefined : inTurn.find((entry) => isHalfExpired(entry, now))) ?? inTurn[0];
  }

  noteServed(entry: Entry, now: number): void {
    const turn = ++this.turns;
    this.lastWasHalfExpired = isHalfExpired(entry, now);
    this.served.set(keyOf(entry), { ...this.served.get(keyOf(entry)), any: turn, [entry.job.lane]: turn });
  }

  private isWanted(now: number): boolean {
    for (const { station, at, poller } of this.demands.values()) {
      const active = now - at < DEMAND_MS || poller?.closed === false;
      if (active && !(station && this.health.isSilent(station))) return true;
    }
    return false;
  }
}
