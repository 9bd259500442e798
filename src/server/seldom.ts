import type { Clock } from "../clock";

/** Clients cause warnings, and may do so without end. This lets each kind through only once in a while. */
export class Seldom {
  private readonly toldAt = new Map<string, number>();

  constructor(
    private readonly clock: Clock,
    private readonly pauseMs = 60_000,
  ) {}

  /** If it gives true, the kind counts as told. The kinds must be few. */
  isDue(kind: string): boolean {
    const now = this.clock.now();
    if (now - (this.toldAt.get(kind) ?? -Infinity) < this.pauseMs) return false;
    this.toldAt.set(kind, now);
    return true;
  }
}
