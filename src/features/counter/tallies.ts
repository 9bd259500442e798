import type { Module } from "../../modules/module";
import { Restarts } from "../../modules/restarts";
import type { Tally } from "./tally";

/** The tallies that follow one module's counters. */
export class Tallies {
  readonly all = new Set<Tally>();
  clears = 0;
  private replacements = 0;
  private readonly upsetsAtRead = new Map<number, number>();
  /** By node: how many clears and restarts, and how many replacements, there had been when it stopped following. */
  private readonly leftAt = new Map<string, { readonly upsets: number; readonly replacements: number }>();

  constructor(private readonly module: Module) {}

  /** A tally that was stopped or still loading when a clear or a restart came must not take the lower count for a rollover. */
  follow(tally: Tally, nodeId: string): () => void {
    const restarts = this.module.part(Restarts);
    const upsets = (): number => this.clears + restarts.notices;
    const left = this.leftAt.get(nodeId) ?? { upsets: 0, replacements: 0 };
    if (upsets() !== left.upsets) tally.doubt();
    if (this.replacements !== left.replacements) tally.replaced();
    this.all.add(tally);
    restarts.listeners.add(tally);
    return () => {
      this.all.delete(tally);
      restarts.listeners.delete(tally);
      this.leftAt.set(nodeId, { upsets: upsets(), replacements: this.replacements });
    };
  }

  /** Whether the module has missed a frame since this was last asked of the channel. */
  wasInterrupted(channel: number): boolean {
    const before = this.upsetsAtRead.get(channel);
    this.upsetsAtRead.set(channel, this.module.upsets);
    return before !== this.module.upsets;
  }

  /** Another module has been given this address. */
  replaced(): void {
    this.replacements++;
    for (const tally of this.all) tally.replaced();
  }
}
