import type { Station } from "../../protocol/address";

/** The time on the line that one of a node's polls takes. Unlike its share of the line, that does not shrink in an overload. */
export class PollCost {
  private meanMs = 0;
  private meanSharedMs = 0;
  /** Of the poll that is under way. */
  private ms = 0;
  private sharedMs = 0;
  private station: Station | undefined;
  private count = 0;
  private finishedAt = -Infinity;

  constructor(
    readonly intervalMs: number,
    private readonly memoryMs: number,
  ) {}

  /** The share of the line that it takes to keep the interval. */
  get wanted(): number {
    return (this.count > 0 ? this.meanMs : this.ms) / this.intervalMs;
  }

  /** The module, if most of the time goes on reads that other nodes pay for too. */
  get sharedStation(): Station | undefined {
    const { station } = this;
    return station && this.meanSharedMs > this.meanMs / 2 ? { protocol: station.protocol, address: station.address } : undefined;
  }

  add(ms: number, sharedStation: Station | undefined): void {
    this.ms += ms;
    if (!sharedStation) return;
    this.sharedMs += ms;
    this.station = sharedStation;
  }

  finish(now: number): void {
    // The second poll replaces the first, which has also asked what the module is.
    const weight = Math.min(Math.max(1 / Math.max(this.count++, 1), (now - this.finishedAt) / this.memoryMs), 1);
    this.meanMs += weight * (this.ms - this.meanMs);
    this.meanSharedMs += weight * (this.sharedMs - this.meanSharedMs);
    this.ms = this.sharedMs = 0;
    this.finishedAt = now;
  }
}
