import type { Read } from "../../maps/read-plan";
import { isSingle, spanKey } from "../../maps/split-read";
import type { Module } from "../../modules/module";

/** For this long after a read has proved to be ignored, the next silence is likelier to be of that kind than a lost frame. */
const SUSPICION_MS = 60_000;

/**
 * Tells a read that a unit ignores from a lost frame and from a dead unit. A silence counts against its read only once the
 * unit has been heard after it, and an answer to that read wipes its count.
 */
export class Silences {
  private inARow = 0;
  private lastAt = -Infinity;
  private provedAt = -Infinity;
  private readonly unjudged = new Map<string, { readonly read: Read; readonly times: number }>();
  private readonly counts = new Map<string, number>();

  constructor(
    private readonly module: Module,
    private readonly onIgnored: (read: Read) => void,
  ) {}

  get isSuspicious(): boolean {
    return this.module.bus.clock.now() - this.provedAt < SUSPICION_MS;
  }

  /** Judges the silences after which the unit has been heard, and gives how many there have been since. */
  review(): number {
    const { bus, station } = this.module;
    if (this.inARow === 0 || (bus.health.find(station)?.heardAt ?? -Infinity) <= this.lastAt) return this.inARow;
    for (const { read, times } of this.unjudged.values()) this.count(read, times);
    this.unjudged.clear();
    return (this.inARow = 0);
  }

  /** Without `read`, it is held against none. */
  noteSilence(read?: Read): void {
    const { bus, station } = this.module;
    this.inARow = this.review() + 1;
    this.lastAt = bus.clock.now();
    if (!read || bus.station(station).state === "offline") return;
    this.unjudged.set(spanKey(read), { read, times: (this.unjudged.get(spanKey(read))?.times ?? 0) + 1 });
  }

  noteAnswer(read: Read): void {
    this.unjudged.delete(spanKey(read));
    this.counts.delete(spanKey(read));
    this.lastAt = -Infinity;
    this.review();
  }

  /** The unit was silent altogether, which says nothing of any one read. */
  acquit(): void {
    this.unjudged.clear();
    this.counts.clear();
    this.provedAt = -Infinity;
  }

  /** A needless cut costs an exchange, but a point that is wrongly given up costs its values, so that takes more proof. */
  private count(read: Read, times: number): void {
    const single = isSingle(read);
    const count = (this.counts.get(spanKey(read)) ?? 0) + (single ? 1 : times);
    const needed = 1 + Number(single) + Number(!this.isSuspicious);
    if (count < needed) return void this.counts.set(spanKey(read), count);
    this.counts.delete(spanKey(read));
    this.provedAt = this.module.bus.clock.now();
    this.onIgnored(read);
  }
}
