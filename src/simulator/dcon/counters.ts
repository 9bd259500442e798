import { COUNTER_TYPE, FREQUENCY_TYPE } from "../../catalog/ranges";
import type { CounterSpec } from "../../catalog/types";
import { hex } from "../../protocol/address";
import { WideCounter } from "../device/wide-counter";
import type { Setup } from "./general";
import { fromHex, type Command, type DconModule } from "./module";

const livelyHertz = (channel: number): number => 5 + 3 * channel;

/** The counters of a 7080 or 4080. A restart sets them to the preset, as a clear does. That is assumed, as no source tells. */
export class Counters implements Setup {
  type = COUNTER_TYPE;
  format = 0;
  private readonly counters: WideCounter[];

  constructor(
    private readonly module: DconModule,
    private readonly spec: CounterSpec,
  ) {
    const { hooks, site } = module;
    this.counters = Array.from({ length: spec.channels }, (_, index) => new WideCounter(site.agenda, site.lively ? livelyHertz(index) : 0));
    this.counters.forEach((counter, index) => {
      hooks.refresh.push(() => counter.catchUp());
      hooks.powerUp.push(() => Object.assign(counter, { count: counter.preset, overflowed: false }));
      hooks.world.push(({ preset, maximum, frequency }) => {
        counter.preset = preset?.[index] ?? counter.preset;
        counter.maximum = maximum?.[index] ?? counter.maximum;
        if (typeof frequency?.[index] === "number") counter.setFrequency(frequency[index]);
      });
      hooks.signals.push(({ counts, pulses }) => {
        if (typeof counts?.[index] === "number" || pulses?.[index]) counter.calm();
        counter.count = counts?.[index] ?? counter.count;
        counter.add(pulses?.[index] ?? 0);
      });
    });
  }

  accepts(type: string): boolean {
    return type === COUNTER_TYPE || type === FREQUENCY_TYPE;
  }

  configure(type: string, format: number): void {
    this.type = type;
    this.format = format;
    for (const counter of this.counters) counter.counting = type === COUNTER_TYPE;
  }

  commands(): Command[] {
    const { module } = this;
    const { overflowClearedBy } = module.dialect;
    const onCounter = (run: (counter: WideCounter) => string) => (digit: string) => {
      const counter = this.counters[fromHex(digit)];
      return counter ? run(counter) : module.refusal();
    };
    const clear = (counter: WideCounter): string => {
      if (overflowClearedBy === "clear") counter.overflowed = false;
      return module.obey(() => (counter.count = counter.preset));
    };
    const readOverflow = (counter: WideCounter): string => {
      const reply = module.ok(counter.overflowed ? "1" : "0");
      if (overflowClearedBy === "read") counter.overflowed = false;
      return reply;
    };
    const readPreset: Command = [/^@G([0-9A-F])$/, onCounter(({ preset }) => module.ok(hex(preset, 8)))];
    return [
      [/^#([0-9A-F])$/, onCounter(({ counting, count, hertz }) => `>${hex(counting ? count : Math.round(hertz), 8)}`)],
      [/^\$3([0-9A-F])$/, onCounter(({ maximum }) => module.ok(hex(maximum, 8)))],
      [/^\$6([0-9A-F])$/, onCounter(clear)],
      [/^\$7([0-9A-F])$/, onCounter(readOverflow)],
      ...(this.spec.preset ? [readPreset] : []),
    ];
  }
}
