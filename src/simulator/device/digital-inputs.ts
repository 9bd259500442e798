import type { Agenda } from "../agenda";

const COUNTER_SIZE = 0x10000;

/** Each input has a pace of its own, so that a row of lamps does not blink as one. */
const togglePeriodMs = (channel: number): number => 2000 + 1300 * channel;

/** The levels of a module's inputs, and what their edges leave behind: counts and latches. */
export class DigitalInputs {
  mask = 0;
  readonly counts: number[];
  /** A bit for each input that has risen, or fallen, since it was cleared. */
  readonly latched = { high: 0, low: 0 };
  countedEdge: "rising" | "falling" = "falling";
  onChange?: (changedMask: number) => void;
  /** When each input next toggles by itself; never, once it has been set. */
  private readonly togglesAtMs: number[];

  constructor(
    readonly count: number,
    private readonly agenda: Agenda,
    lively: boolean,
  ) {
    this.counts = new Array<number>(count).fill(0);
    this.togglesAtMs = this.counts.map((_, channel) => (lively ? agenda.now() + togglePeriodMs(channel) : Infinity));
  }

  get nextToggleMs(): number {
    return Math.min(...this.togglesAtMs);
  }

  catchUp(): void {
    const nowMs = this.agenda.now();
    const before = this.mask;
    this.togglesAtMs.forEach((atMs, channel) => {
      if (atMs > nowMs) return;
      const times = 1 + Math.floor((nowMs - atMs) / togglePeriodMs(channel));
      this.togglesAtMs[channel] = atMs + times * togglePeriodMs(channel);
      this.toggle(channel, times);
    });
    this.tell(before);
  }

  hold(levels: readonly (boolean | null)[]): void {
    const before = this.mask;
    levels.slice(0, this.count).forEach((level, channel) => {
      if (level === null) return;
      this.togglesAtMs[channel] = Infinity;
      if (level !== this.isHigh(channel)) this.toggle(channel, 1);
    });
    this.tell(before);
  }

  /** However many pulses there are, `onChange` sees one. */
  pulse(counts: readonly number[]): void {
    counts.slice(0, this.count).forEach((count, channel) => {
      if (count <= 0) return;
      this.togglesAtMs[channel] = Infinity;
      for (const times of [1, 2 * count - 1]) {
        this.toggle(channel, times);
        this.onChange?.(1 << channel);
      }
    });
  }

  clearLatches(): void {
    this.latched.high = this.latched.low = 0;
  }

  forget(): void {
    this.counts.fill(0);
    this.clearLatches();
  }

  isHigh(channel: number): boolean {
    return (this.mask & (1 << channel)) !== 0;
  }

  private toggle(channel: number, times: number): void {
    const bit = 1 << channel;
    const rising = this.isHigh(channel) ? Math.floor(times / 2) : Math.ceil(times / 2);
    const edges = { rising, falling: times - rising };
    if (edges.rising > 0) this.latched.high |= bit;
    if (edges.falling > 0) this.latched.low |= bit;
    this.counts[channel] = ((this.counts[channel] ?? 0) + edges[this.countedEdge]) % COUNTER_SIZE;
    if (times % 2 === 1) this.mask ^= bit;
  }

  private tell(before: number): void {
    if (before !== this.mask) this.onChange?.(before ^ this.mask);
  }
}
