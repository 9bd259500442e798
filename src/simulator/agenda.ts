import type { Clock, Timer } from "../clock";

interface Entry {
  readonly atMs: number;
  readonly action: () => void;
}

/**
 * Everything that is due to happen on one line, in order. It holds one real timer, and none while the line is closed:
 * what fell due meanwhile, such as a watchdog's trip, is played through when somebody next looks.
 */
export class Agenda {
  private readonly entries: Entry[] = [];
  private armed?: { readonly atMs: number; readonly timer: Timer };
  private playing?: Entry;
  private live = false;

  constructor(private readonly clock: Clock) {}

  /** Inside an action this is the time it was due, so that a late timer does not delay what follows from it. */
  now(): number {
    return this.playing?.atMs ?? this.clock.now();
  }

  at(atMs: number, action: () => void): Timer {
    const entry = { atMs, action };
    this.entries.splice(this.entries.findLastIndex((other) => other.atMs <= atMs) + 1, 0, entry);
    this.arm();
    return { cancel: () => this.remove(entry) };
  }

  after(delayMs: number, action: () => void): Timer {
    return this.at(this.now() + delayMs, action);
  }

  catchUp(): void {
    if (!this.live && !this.playing) this.play(this.clock.now());
  }

  setLive(live: boolean): void {
    this.live = live;
    this.arm();
  }

  private remove(entry: Entry): void {
    const index = this.entries.indexOf(entry);
    if (index >= 0) this.entries.splice(index, 1);
    this.arm();
  }

  private play(untilMs: number): void {
    try {
      for (let next = this.entries[0]; next && next.atMs <= untilMs; next = this.entries[0]) {
        this.playing = this.entries.shift();
        next.action();
      }
    } finally {
      this.playing = undefined;
      this.arm();
    }
  }

  private arm(): void {
    const atMs = this.live ? this.entries[0]?.atMs : undefined;
    if (this.playing || atMs === this.armed?.atMs) return;
    this.armed?.timer.cancel();
    this.armed = atMs === undefined ? undefined : { atMs, timer: this.clock.after(atMs - this.clock.now(), () => this.wake(atMs)) };
  }

  private wake(dueMs: number): void {
    this.armed = undefined;
    // Rounding can leave the clock a hair short of the time that was asked for.
    this.play(Math.max(dueMs, this.clock.now()));
  }
}
