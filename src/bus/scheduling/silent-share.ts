// Silent modules must still be probed, and sent their switch-offs, but however many there are they must leave the line to the
// healthy ones. So all of them together get one part in 13, in turns:
//
//      0 ms   #011000   a switch-off for dead module 1 keeps the line for 60 ms
//     60 ms   @02 ...   the healthy modules have it for twelve times as long
//    780 ms   $032      the turn of dead module 3
//
// On a line that nobody else wants, they get all of it.
import { stationKey, type Station } from "../../protocol/address";
import type { Job, Lane, Owner } from "../job";
import type { Stations } from "../stations/stations";
import { keyOf, type Entry } from "./entry";

/** With the resync reads, read-backs and whole waits that they cause, this keeps silent modules under a tenth of the line. */
const PARTS = 13;
/** A module that has been written or read counts as wanting the line for this long. */
const DEMAND_MS = 10_000;
/** However costly one frame was, the next is not put off for longer, unless the timeout itself is long. */
const LONGEST_PAUSE_MS = 8000;

/** A station's, or with none a scan's, wish for the line. */
interface Demand {
  readonly station: Station | undefined;
  at: number;
  /** For as long as this node runs, it has polls scheduled. */
  poller: Owner | undefined;
}

const isHalfExpired = ({ addedAt, waiters }: Entry, now: number): boolean =>
  waiters.some(({ expiresAt }) => now - addedAt >= expiresAt - now);

/** Time on the line that is paid for by a pause. Times that overlap count once. */
class Budget {
  /** When the pause for all that was used is over. */
  paidAt = -Infinity;
  private usedUntil = -Infinity;

  use(from: number, to: number, longestPauseMs: number): void {
    const start = Math.max(from, this.usedUntil);
    if (to <= start) return;
    this.usedUntil = to;
    this.paidAt = Math.min(Math.max(this.paidAt, start) + PARTS * (to - start), to + longestPauseMs);
  }
}

/** The share of the line that all silent modules get together, and whose turn it is among them. */
export class SilentShare {
  private readonly demands = new Map<number | undefined, Demand>();
  private readonly served = new Map<number | undefined, Partial<Record<Lane | "any", number>>>();
  private turns = 0;
  private lastWasHalfExpired = false;
  private readonly frames = new Budget();
  private readonly waits = new Budget();

  constructor(
    private readonly stations: Stations,
    /** The longest on the line. */
    private readonly timeoutMs: number,
  ) {}

  noteDemand({ station, lane, owner }: Job, now: number): void {
    if (!station && lane === "urgent") return;
    const key = station && stationKey(station);
    let demand = this.demands.get(key);
    if (!demand) this.demands.set(key, (demand = { station, at: now, poller: undefined }));
    demand.at = now;
    if (lane === "poll") demand.poller = owner;
  }

  /** When the next job for a silent module may start. One whose late reply others would have to wait for may have to wait longer. */
  opensAt(now: number, makesOthersWait: boolean): number {
    const at = Math.max(this.frames.paidAt, makesOthersWait ? this.waits.paidAt : now);
    return at > now && this.isLineWanted(now) ? at : now;
  }

  /** Between these times a silent module's frame kept the line, or another module's job waited for its late reply. */
  use(on: "frames" | "waits", from: number, to: number): void {
    if (this.isLineWanted(from)) this[on].use(from, to, Math.max(LONGEST_PAUSE_MS, 2 * PARTS * this.timeoutMs));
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

  private isLineWanted(now: number): boolean {
    for (const { station, at, poller } of this.demands.values()) {
      const isActive = now - at < DEMAND_MS || poller?.closed === false;
      if (isActive && !(station && this.stations.at(station).isSilent)) return true;
    }
    return false;
  }
}
