// Several nodes may each keep a total (a tally) of one counter, and each must learn of every clear and restart, even if it is stopped
// at the time. Otherwise it would take the lower count for a rollover:
//
//   #010    !0160000   node A stores this count, and is stopped for a deploy
//   $01C0   !01        node B clears the counter
//   #010    !0100003   A is back, and is told that it missed a clear: its total gains 3, not 5539
import type { Module } from "../../modules/module";
import { Restarts } from "../../modules/restarts";
import type { NewTotal, Tally } from "./tally";

/** A node that has stopped following the module, with the numbers of events at that moment. They show later what it has missed. */
interface Departure {
  /** How many clears and sure or possible restarts there had been. */
  readonly breaks: number;
  readonly replacements: number;
  readonly sets: number;
  readonly tally?: Tally;
  readonly missed?: () => void;
}

const NEVER_FOLLOWED: Departure = { breaks: 0, replacements: 0, sets: 0 };

/** The tallies that follow one module's counters. */
export class Tallies {
  readonly all = new Set<Tally>();
  private clears = 0;
  private replacements = 0;
  private sets = 0;
  /** By channel, the latest total that was set for every tally, and which of the `sets` that was. */
  private readonly latestSets = new Map<number, NewTotal & { readonly set: number }>();
  private readonly generationAtRead = new Map<number, number>();
  /** The nodes that have stopped following, by node id. */
  private readonly departures = new Map<string, Departure>();

  constructor(private readonly module: Module) {
    const tellDeparted = (): void => this.tellDeparted();
    module.part(Restarts).listeners.add({ restarted: tellDeparted, markUnsure: tellDeparted });
  }

  /**
   * A tally that was stopped or still loading when a clear or a restart came must not take the lower count for a rollover.
   * If its node comes back to this bus, it catches up here. In case it comes back to a new one, as after a full deploy,
   * `missed` is called whenever a count may have gone back since it left.
   */
  follow(tally: Tally, nodeId: string, missed?: () => void): () => void {
    const restarts = this.module.part(Restarts);
    const breaks = (): number => this.clears + restarts.notices;
    const left = this.departures.get(nodeId) ?? NEVER_FOLLOWED;
    this.departures.delete(nodeId);
    tally.setTotals([...this.latestSets.values()].filter(({ set }) => set > left.sets));
    if (breaks() !== left.breaks) tally.markUnsure();
    if (this.replacements !== left.replacements) tally.replaced();
    this.all.add(tally);
    restarts.listeners.add(tally);
    return () => {
      this.all.delete(tally);
      restarts.listeners.delete(tally);
      this.departures.set(nodeId, { breaks: breaks(), replacements: this.replacements, sets: this.sets, tally, missed });
    };
  }

  /** Has `send` clear a counter. Nodes that have left hear of it first, and again afterwards, as one may leave while it is on the wire. */
  async clearing<T>(send: () => Promise<T>): Promise<T> {
    this.tellDeparted();
    try {
      return await send();
    } finally {
      this.clears++;
      this.tellDeparted();
    }
  }

  /** Sets the totals of every node on this module, also of one that is still loading its own. */
  setTotals(totals: readonly NewTotal[]): void {
    this.sets++;
    for (const total of totals) this.latestSets.set(total.channel, { ...total, set: this.sets });
    for (const tally of this.all) tally.setTotals(totals);
  }

  /** Whether the module's identity has gone stale, as after a missed frame, since the last call for this channel. */
  wasInterrupted(channel: number): boolean {
    const before = this.generationAtRead.get(channel);
    this.generationAtRead.set(channel, this.module.identity.generation);
    return before !== this.module.identity.generation;
  }

  /** Tells every tally that the counts at this address no longer continue the old ones, as when another module is given the address. */
  replaced(): void {
    this.replacements++;
    for (const tally of this.all) tally.replaced();
    for (const { tally } of this.departures.values()) tally?.replaced();
    this.tellDeparted();
  }

  private tellDeparted(): void {
    for (const { missed } of this.departures.values()) missed?.();
  }
}
