import type { Module } from "../../modules/module";
import { Restarts } from "../../modules/restarts";
import type { NewTotal, Tally } from "./tally";

/** A node that has stopped following, and how far things had come by then. */
interface Departure {
  /** How many clears, and notices of a restart, there had been. */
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
  /** By node. */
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

  /** Whether the module has missed a frame since this was last asked of the channel. */
  wasInterrupted(channel: number): boolean {
    const before = this.generationAtRead.get(channel);
    this.generationAtRead.set(channel, this.module.identity.generation);
    return before !== this.module.identity.generation;
  }

  /** Another module has been given this address. */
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
