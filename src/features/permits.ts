// A pump that runs by level may depend on more: a cool motor, a drive that is ready. Each of those gives a permit, and has to go on
// giving it, so that its silence stops the pump as its "no" does:
//
//   0 s   cool = true    ready = true    none is missing
//   1 s   cool = true    ready = false   "ready" is missing
//   2 s   cool = true    ready = true    none is missing
//   7 s   cool = true    no word         "ready" has lapsed
import type { Clock, Timer } from "../clock";

export class Permits {
  /** The permits that are given, each with the timer of its lapse. */
  private readonly given = new Map<string, Timer>();

  /** `onLost` is called when a permit that was given is withdrawn, or has not been renewed for `lastsMs`. */
  constructor(
    private readonly clock: Clock,
    private readonly names: readonly string[],
    private readonly lastsMs: number,
    private readonly onLost: (name: string) => void,
  ) {}

  /** The first that is not given. */
  get missing(): string | undefined {
    return this.names.find((name) => !this.given.has(name));
  }

  give(name: string): void {
    this.given.get(name)?.cancel();
    this.given.set(
      name,
      this.clock.after(this.lastsMs, () => this.withdraw(name)),
    );
  }

  withdraw(name: string): void {
    this.given.get(name)?.cancel();
    if (this.given.delete(name)) this.onLost(name);
  }

  /** Forgets them all, and tells nobody. */
  clear(): void {
    for (const lapse of this.given.values()) lapse.cancel();
    this.given.clear();
  }
}
