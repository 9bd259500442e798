import { has } from "../../catalog/lookup";
import { isThermocouple } from "../../catalog/ranges";
import type { AnalogInputSpec } from "../../catalog/types";
import { driftingValue, restingValue, ROOM_CELSIUS } from "../device/drift";
import { analogField, FORMATS, type Format, type Reading } from "./analog-format";
import { factoryType, findType, type ChannelType } from "./channel-type";
import type { Setup } from "./general";
import type { DconModule } from "./module";

const FORMAT_BITS = 0x03;

export interface AnalogChannel {
  readonly index: number;
  type: ChannelType;
  enabled: boolean;
  /** What has been put on the terminals; `null` is an open wire. */
  held?: number | null;
}

/** A module's analog inputs: their settings, and what they measure. */
export class AnalogInputs implements Setup {
  readonly channels: readonly [AnalogChannel, ...AnalogChannel[]];
  format = 0;
  singleEnded = false;
  coldJunctionCelsius = ROOM_CELSIUS;
  offsetCelsius = 0;
  private readonly startMs: number;

  constructor(
    private readonly module: DconModule,
    readonly spec: AnalogInputSpec,
  ) {
    const type = factoryType(module, spec.types);
    const channel = (index: number): AnalogChannel => ({ index, type, enabled: true });
    this.channels = [channel(0), ...Array.from({ length: spec.channels - 1 }, (_, index) => channel(index + 1))];
    this.startMs = module.site.agenda.now();
    module.hooks.preset.push(({ channelTypes = [], enabledChannels = [] }) => {
      this.singleEnded = Math.max(channelTypes.length, enabledChannels.length) > (spec.differential ?? Infinity);
      for (const each of this.channels) {
        each.type = this.findType(channelTypes[each.index] ?? "") ?? each.type;
        each.enabled = enabledChannels[each.index] ?? true;
      }
    });
    module.hooks.world.push(
      ({ analog = [], channelTypes = [], coldJunction = this.coldJunctionCelsius, singleEnded = this.singleEnded }) => {
        this.singleEnded = singleEnded;
        for (const each of this.channels) each.type = this.findType(channelTypes[each.index] ?? "") ?? each.type;
        this.coldJunctionCelsius = coldJunction;
        for (const each of this.channels) if (analog[each.index] !== undefined) each.held = analog[each.index];
      },
    );
  }

  get type(): string {
    return this.placeholderType ?? this.channels[0].type.code;
  }

  /** The channels that exist with the present wiring, single-ended or differential. */
  get wired(): readonly AnalogChannel[] {
    return this.singleEnded ? this.channels : this.channels.slice(0, this.spec.differential);
  }

  get dataFormat(): Format {
    return FORMATS[this.format & FORMAT_BITS] ?? "engineering";
  }

  findType(code: string): ChannelType | undefined {
    return findType(this.module, this.spec.types, code);
  }

  accepts(code: string, format: number): boolean {
    const isOffered = (this.spec.formats ?? FORMATS).some((each) => each === FORMATS[format & FORMAT_BITS]);
    return isOffered && (code === this.type || this.findType(code) !== undefined);
  }

  configure(code: string, format: number): void {
    const type = this.findType(code);
    if (type && code !== this.type && !this.placeholderType) for (const channel of this.channels) channel.type = type;
    this.format = format;
  }

  /** An open temperature sensor runs off the top of the scale; an open voltage or current input just sees nothing. */
  signal({ index, type: { range }, held }: AnalogChannel, atMs = this.module.site.agenda.now()): number {
    if (held === null) return range.sensor ? Infinity : 0;
    const value = held ?? (this.module.site.lively ? driftingValue(range, index, atMs - this.startMs) : restingValue(range));
    return isThermocouple(range) ? value + this.offsetCelsius : value;
  }

  reading(channel: AnalogChannel): Reading {
    if (!channel.enabled) return "disabled";
    const value = this.signal(channel);
    if (value > channel.type.range.high) return channel.held === null ? "open" : "over";
    return value < channel.type.range.low ? "under" : value;
  }

  field(channel: AnalogChannel): string {
    return analogField(this.reading(channel), channel.type.range, this.dataFormat, this.module.dialect);
  }

  private get placeholderType(): string | undefined {
    return has(this.module.model, "channel-types") ? this.module.dialect.placeholderType : undefined;
  }
}
