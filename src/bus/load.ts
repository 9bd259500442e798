import type { Clock } from "../clock";

const SMOOTHING_MS = 2000;
const FULL = 0.9;
/** Overload ends after this long without a late poll. */
const CALM_MS = 5000;

/** How busy the line is, and whether polls ask for more than it carries. */
export class Load {
  overloaded = false;
  private smoothed = 0;
  private busy = false;
  private since: number;
  private lateAt = -Infinity;

  constructor(
    private readonly clock: Clock,
    private readonly changed: (overloaded: boolean) => void,
  ) {
    this.since = clock.now();
  }

  /** The share of the last few seconds in which the line was in use, from 0 to 1. */
  get share(): number {
    const kept = Math.exp((this.since - this.clock.now()) / SMOOTHING_MS);
    return this.smoothed * kept + (this.busy ? 1 - kept : 0);
  }

  setBusy(busy: boolean): void {
    if (busy === this.busy) return;
    this.smoothed = this.share;
    this.since = this.clock.now();
    this.busy = busy;
  }

  pollFinished(late: boolean): void {
    const now = this.clock.now();
    if (late && (this.overloaded || this.share > FULL)) this.lateAt = now;
    const overloaded = now - this.lateAt < CALM_MS;
    if (overloaded === this.overloaded) return;
    this.overloaded = overloaded;
    this.changed(overloaded);
  }
}
