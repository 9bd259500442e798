// One command clears all of a module's latches, on every channel and both levels, but several nodes may be reading them. So whatever a
// clear removes is kept for each node that has not seen it yet:
//
//   $01L1   !000300   inputs 0 and 1 are latched; node A reads input 0
//   $01C    !01       A clears the latches; input 1 is kept as unseen for node B
//   $01L1   !000000   B reads input 1, and is told once that it was latched
import type { Level } from "../../dialects/readings";

/** One node's view of a module's latches, as masks of channels. */
export class LatchWatch {
  /** Latched, then cleared by someone else before this node looked. */
  unseen = 0;
  /** Reported to this node, and still latched in the module. */
  seen = 0;

  constructor(readonly level: Level) {}
}

/** The watches of all latch nodes on one module. */
export class LatchWatches {
  readonly watches = new Set<LatchWatch>();

  isWatched(level: Level): boolean {
    return [...this.watches].some((watch) => watch.level === level);
  }

  /** Records that the channels in the mask `latched` are being cleared in the module. */
  cleared(level: Level, latched: number): void {
    for (const watch of this.watches) {
      if (watch.level !== level) continue;
      watch.unseen |= latched & ~watch.seen;
      watch.seen = 0;
    }
  }
}
