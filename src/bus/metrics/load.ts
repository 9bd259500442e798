// A full line is no fault by itself: a flow may poll as fast as it can. It is overloaded only when something suffers:
//
//   0 s   the line is 95 % busy, and every poll keeps its tick   not overloaded
//   3 s   a poll misses its tick                                 overloaded
//   8 s   none has since, and no message was lost                not overloaded
//
// What a scan takes beyond its share does not count, as it gives that up as soon as a poll is late.
import type { Clock, Timer } from "../../clock";
import type { Lane } from "../job";

/** What scans and the editor get of a busy line. */
export const BACKGROUND_SHARE = 0.25;
const SMOOTHING_MS = 2000;
const FULL = 0.9;
/** A late poll or a lost message counts for this long. */
const CALM_MS = 5000;

/** The share of the last few seconds for which something was so, from 0 to 1. */
class Meter {
  private smoothed = 0;
  private isOn = false;
  private since: number;

  constructor(private readonly clock: Clock) {
    this.since = clock.now();
  }

  get share(): number {
    const kept = Math.exp((this.since - this.clock.now()) / SMOOTHING_MS);
    return this.smoothed * kept + (this.isOn ? 1 - kept : 0);
  }

  set(isOn: boolean): void {
    if (isOn === this.isOn) return;
    this.smoothed = this.share;
    this.since = this.clock.now();
    this.isOn = isOn;
  }
}

/** How busy the line is, and whether the flows ask for more than it carries. */
export class Load {
  overloaded = false;
  /** What last showed it: a poll that missed its tick, or a message that the line had no room for. */
  cause: "polls" | "messages" = "polls";
  private readonly all: Meter;
  private readonly background: Meter;
  private latePollAt = -Infinity;
  private shownAt = -Infinity;
  private calm: Timer | undefined;
  private stopped = false;

  constructor(
    private readonly clock: Clock,
    private readonly changed: (overloaded: boolean) => void,
    private readonly isPolling: () => boolean,
  ) {
    this.all = new Meter(clock);
    this.background = new Meter(clock);
  }

  /** The share of the last few seconds in which the line was in use, from 0 to 1. */
  get share(): number {
    return this.all.share;
  }

  get pollsAreLate(): boolean {
    return this.clock.now() - this.latePollAt < CALM_MS;
  }

  /** A job of this lane has the line from now on, or none has. */
  setLane(lane: Lane | undefined): void {
    this.all.set(lane !== undefined);
    this.background.set(lane === "background");
  }

  pollFinished(late: boolean): void {
    if (late) {
      this.latePollAt = this.clock.now();
      this.fellBehind("polls");
    }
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
    const spare = Math.max(this.background.share - BACKGROUND_SHARE, 0);
    if (!this.overloaded && this.share - spare <= FULL) return;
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

  /** A timer ends the overload, as there may be no more polls to do so. It waits for a poll that is under way, which may yet be late. */
  private reviewIn(delayMs: number): void {
    if (this.stopped) return;
    this.calm ??= this.clock.after(Math.max(delayMs, 1), () => {
      this.calm = undefined;
      if (this.isPolling()) this.reviewIn(CALM_MS);
      else this.review();
    });
  }
}
