import type { AnalogOutputSpec } from "../../catalog/types";
import { factoryType, findType, type ChannelType } from "./channel-type";
import type { Setup } from "./general";
import { fromHex, type Command, type DconModule } from "./module";

const FORMAT_BITS = 0x03;

/** Analog outputs, in engineering format only. Their safe and power-on value is zero, or as near as the range allows. */
export class AnalogOutputs implements Setup {
  format = 0;
  private current: ChannelType;

  constructor(
    private readonly module: DconModule,
    private readonly spec: AnalogOutputSpec,
  ) {
    this.current = factoryType(module, spec.types);
    module.hooks.powerUp.push(() => this.rest());
  }

  get type(): string {
    return this.current.code;
  }

  accepts(code: string, format: number): boolean {
    return findType(this.module, this.spec.types, code) !== undefined && (format & FORMAT_BITS) === 0;
  }

  configure(code: string, format: number): void {
    this.format = format;
    if (code === this.type) return;
    this.current = findType(this.module, this.spec.types, code) ?? this.current;
    this.rest();
  }

  rest(): void {
    this.module.driveAnalog(() => this.limited(0));
  }

  commands(): Command[] {
    if (this.spec.channels === 1) return [[/^#(\d\d\.\d{3})$/, (value) => this.write(0, Number(value))]];
    return [[/^#([0-9A-F])([+-]\d\d\.\d{3})$/, (channel, value) => this.write(fromHex(channel), Number(value))]];
  }

  /** A value out of range is refused, and yet the output moves to its limit. */
  private write(channel: number, value: number): string {
    const { module } = this;
    if (channel >= this.spec.channels) return module.refusal();
    if (module.stored.tripped) return "!";
    module.driveAnalog((level, index) => (index === channel ? this.limited(value) : level));
    return this.limited(value) === value ? ">" : module.refusal();
  }

  private limited(value: number): number {
    const { low, high } = this.current.range;
    return Math.min(Math.max(value, low), high);
  }
}
