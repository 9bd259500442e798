import { CHANNEL_OUTPUTS_TYPE } from "../../catalog/ranges";
import type { AnalogOutputSpec } from "../../catalog/types";
import { signed } from "./analog-format";
import { factoryType, findType, type ChannelType } from "./channel-type";
import type { Setup } from "./general";
import { fromHex, type Command, type DconModule } from "./module";

const FORMAT_BITS = 0x03;

interface Output {
  readonly index: number;
  type: ChannelType;
  present: number;
  commanded: number;
  safe: number;
  powerOn: number;
}

const limited = ({ type: { range } }: Output, value: number): number => Math.min(Math.max(value, range.low), range.high);

/** Analog outputs, in engineering format only and with no slew rate. Every value starts at zero, or as near as the range allows. */
export class AnalogOutputs implements Setup {
  format = 0;
  private readonly outputs: Output[];

  constructor(
    private readonly module: DconModule,
    private readonly spec: AnalogOutputSpec,
  ) {
    const type = factoryType(module, spec.types);
    this.outputs = Array.from({ length: spec.channels }, (_, index) => ({ index, type, present: 0, commanded: 0, safe: 0, powerOn: 0 }));
    module.hooks.world.push(({ channelTypes }) => channelTypes && this.setTypes(({ index }) => channelTypes[index]));
    module.hooks.preset.push(({ type, safe, powerOn }) => {
      this.setTypes(() => type);
      for (const output of this.outputs) {
        output.safe = limited(output, Number(safe?.[output.index] ?? 0));
        output.powerOn = limited(output, Number(powerOn?.[output.index] ?? 0));
      }
    });
    module.hooks.powerUp.push(() => {
      this.load(module.stored.tripped ? "safe" : "powerOn");
      for (const output of this.outputs) output.commanded = output.present;
    });
  }

  get type(): string {
    return this.spec.channelTypes ? CHANNEL_OUTPUTS_TYPE : (this.outputs[0]?.type.code ?? "");
  }

  accepts(code: string, format: number): boolean {
    return (this.spec.channelTypes ? code === this.type : this.spec.types.includes(code)) && (format & FORMAT_BITS) === 0;
  }

  configure(code: string, format: number): void {
    this.format = format;
    this.setTypes(() => code);
  }

  load(stored: "safe" | "powerOn"): void {
    for (const output of this.outputs) output.present = output[stored];
    this.drive();
  }

  commands(): Command[] {
    const { module, spec } = this;
    const { reads = [], stores = [] } = spec;
    const reading = (start: string, key: "present" | "commanded" | "safe" | "powerOn"): Command =>
      this.onOutput(start, "", (output) => module.ok(signed(output[key], 3).slice(spec.unsigned ? 1 : 0)));
    const storing = (key: "safe" | "powerOn"): Command =>
      this.onOutput(key === "safe" ? "~5" : "\\$4", "", (output) => module.store(() => (output[key] = output.present)));
    // On a model where `$AA7N` is not a read, it is assumed to calibrate, which is the worst case for a host.
    const calibrating = this.onOutput("\\$7", "", () => module.calibrate());
    return [
      this.onOutput("#", `${spec.unsigned ? "" : "[+-]"}\\d\\d\\.\\d{3}`, (output, value) => this.write(output, Number(value))),
      ...(reads.includes("present") ? [reading("\\$8", "present"), reading("\\$6", "commanded")] : []),
      ...(reads.includes("safe") ? [reading("~4", "safe")] : []),
      reads.includes("powerOn") ? reading("\\$7", "powerOn") : calibrating,
      ...stores.map(storing),
      // T is the last digit of the type code, and S of 0 is no slew rate.
      ...(spec.channelTypes ? [this.onOutput("\\$9", "", ({ type }) => module.ok(`${type.code.charAt(1)}0`))] : []),
    ];
  }

  /** A command with a channel between two patterns. A module with one output takes no channel. */
  private onOutput(start: string, data: string, run: (output: Output, data: string) => string): Command {
    const pattern = new RegExp(`^${start}(${this.spec.channels === 1 ? "" : "[0-9A-F]"})(${data})$`);
    const dispatch = (digit: string, given: string): string => {
      const output = this.outputs[fromHex(digit || "0")];
      return output ? run(output, given) : this.module.refusal();
    };
    return [pattern, dispatch];
  }

  /** A value out of range is refused, but the output still moves to the end of its range. */
  private write(output: Output, value: number): string {
    if (this.module.stored.tripped) return "!";
    output.present = output.commanded = limited(output, value);
    this.drive();
    return output.present === value ? ">" : this.module.refusal();
  }

  private setTypes(codeOf: (output: Output) => string | null | undefined): void {
    for (const output of this.outputs) {
      const type = findType(this.module, this.spec.types, codeOf(output) ?? "");
      if (!type || type.code === output.type.code) continue;
      output.type = type;
      output.present = output.commanded = output.safe = output.powerOn = limited(output, 0);
    }
    this.drive();
  }

  private drive(): void {
    this.module.driveAnalog(this.outputs.map((output) => output.present));
  }
}
