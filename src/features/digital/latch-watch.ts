import type { Level } from "../../dialects/readings";

/** One node's view of a module's latches, as masks of channels. */
export class LatchWatch {
  /** Latched, then cleared by someone else before this node looked. */
  unseen = 0;
  /** Reported to this node, and still latched in the module. */
  seen = 0;

  constructor(readonly level: Level) {}
}

/** A clear takes every channel and both levels at once, so what it takes is kept for each node that has yet to see it. */
export class LatchWatches {
  readonly watches = new Set<LatchWatch>();

  isWatched(level: Level): boolean {
    return [...this.watches].some((watch) => watch.level === level);
  }

  cleared(level: Level, latched: number): void {
    for (const watch of this.watches) {
      if (watch.level !== level) continue;
      watch.unseen |= latched & ~watch.seen;
      watch.seen = 0;
    }
  }
}
