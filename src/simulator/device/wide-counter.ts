import type { Agenda } from "../agenda";

export const HIGHEST_COUNT = 0xffffffff;

/** One 32-bit counter, and the pulse train at its terminal. Pulses are worked out when it is read, so it needs no timer. */
export class WideCounter {
  count = 0;
  preset = 0;
  maximum = HIGHEST_COUNT;
  overflowed = false;
  /** False while the module measures frequency instead. */
  counting = true;
  private train: { readonly hertz: number; readonly sinceMs: number; readonly lively: boolean; pulses: number };

  constructor(
    private readonly agenda: Agenda,
    livelyHertz: number,
  ) {
    this.train = { hertz: livelyHertz, sinceMs: agenda.now(), lively: true, pulses: 0 };
  }

  get hertz(): number {
    return this.train.hertz;
  }

  setFrequency(hertz: number): void {
    this.train = { hertz, sinceMs: this.agenda.now(), lively: false, pulses: 0 };
  }

  /** Stops the default pulse train of a lively simulator, but not one that was set with `setFrequency`. */
  calm(): void {
    if (this.train.lively) this.setFrequency(0);
  }

  catchUp(): void {
    const { train } = this;
    const due = Math.floor((train.hertz * (this.agenda.now() - train.sinceMs)) / 1000) - train.pulses;
    if (due <= 0) return;
    train.pulses += due;
    this.add(due);
  }

  /** The pulse after the maximum leads to the preset. */
  add(pulses: number): void {
    if (!this.counting) return;
    const beyond = pulses - Math.max(0, this.maximum - this.count);
    this.overflowed ||= beyond > 0;
    this.count = beyond > 0 ? this.preset + ((beyond - 1) % Math.max(1, this.maximum - this.preset + 1)) : this.count + pulses;
  }
}
