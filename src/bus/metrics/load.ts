import type { Clock, Timer } from "../../clock";

const SMOOTHING_MS = 2000;
const FULL = 0.9;
/** Overload ends after this long without a late poll or a lost message. */
const CALM_MS = 5000;

/** How busy the line is, and whether the flows ask for more than it carries. */
export class Load {
  overloaded = false;
  /** What last showed it: a poll that missed its tick, or a message that the line had no room for. */
  cause: "polls" | "messages" = "polls";
  private smoothed = 0;
  private busy = false;
  private since: number;
  private shownAt = -Infinity;
  private calm: Timer | undefined;
  private stopped = false;

  constructor(
    private readonly clock: Clock,
    private readonly changed: (overloaded: boolean) => void,
    private readonly isPolling: () => boolean,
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
    if (late) this.fellBehind("polls");
    this.review();
  }

  /** A message for a module that answers has expired, or found the queue full. */
  crowdedOut(): void {
    this.fellBehind("messages");
    this.review();
  }

  stop(): void {
    this.stopped = true;
    this.calm?.cancel();
  }

  private fellBehind(cause: Load["cause"]): void {
    if (!this.overloaded && this.share <= FULL) return;
    this.shownAt = this.clock.now();
    this.cause = cause;
  }

  private review(): void {
    const leftMs = this.shownAt + CALM_MS - this.clock.now();
    const overloaded = leftMs > 0;
    if (overloaded) this.reviewIn(leftMs);
    if (overloaded === this.overloaded) return;
    this.overloaded = overloaded;
    this.changed(overloaded);
  }

  /** No poll may be left to end it. One that is under way has yet to show whether it is late. */
  private reviewIn(delayMs: number): void {
    if (this.stopped) return;
    this.calm ??= this.clock.after(Math.max(delayMs, 1), () => {
      this.calm = undefined;
      if (this.isPolling()) this.reviewIn(CALM_MS);
      else this.review();
    });
  }
}
