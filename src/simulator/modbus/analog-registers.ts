import { has } from "../../catalog/lookup";
import { rangesOf } from "../../catalog/ranges";
import type { AnalogInputSpec, AnalogMap, Range } from "../../catalog/types";
import { toMask } from "../../protocol/bits";
import type { Device } from "../device/device";
import { driftingValue, restingValue, ROOM_CELSIUS } from "../device/drift";
import { cellsFrom, isBit, type Cell, type DataModel } from "./functions";

/** K thermocouple, or else ±10 V. */
const FACTORY_TYPES = [0x0f, 0x08];

const clamp = (value: number, low: number, high: number): number => Math.min(Math.max(value, low), high);
const reach = ({ low, high }: Range): number => Math.max(-low, high);
const spanCode = (value: number, { low, high }: Range): number => Math.round(clamp((value - low) / (high - low), 0, 1) * 0xffff);

function hexCode(value: number, range: Range): number {
  if (range.unsigned) return spanCode(value, range);
  if (range.sensor && (value > range.high || value < range.low)) return value > range.high ? 0x7fff : 0x8000;
  return clamp(Math.round((value / reach(range)) * 0x8000), -0x8000, 0x7fff) & 0xffff;
}

/** No source gives a marker for this format, so a value stays at its limit. A fault bit tells of it, where the model has one. */
function engineeringCode(value: number, range: Range): number {
  const factor = [10000, 1000, 100, 10].find((each) => reach(range) * each <= 32767) ?? 1;
  return Math.round(clamp(value, range.low, range.high) * factor) & 0xffff;
}

/** The analog inputs of a Modbus module. Its settings can be written, so that a flow can try each. */
export class AnalogRegisters {
  private readonly rangeByCode: ReadonlyMap<number, Range | undefined>;
  private readonly types: number[];
  /** What has been put on the terminals; `null` is an open wire. */
  private readonly held: (number | null | undefined)[] = [];
  private readonly startMs: number;
  private enabled: number;
  private engineering = 1;
  private coldJunctionCelsius = ROOM_CELSIUS;

  constructor(
    private readonly device: Device,
    private readonly spec: AnalogInputSpec,
    private readonly map: AnalogMap,
  ) {
    this.rangeByCode = new Map(spec.types.map((type) => [parseInt(type, 16), rangesOf(device.model, type)[0]]));
    this.types = new Array<number>(spec.channels).fill(FACTORY_TYPES.find((code) => this.rangeByCode.has(code)) ?? 0);
    this.enabled = 2 ** spec.channels - 1;
    this.startMs = device.site.agenda.now();
    device.hooks.preset.push(({ type, channelTypes = this.types.map(() => type), enabledChannels, format }) => {
      channelTypes.forEach((each, channel) => each && (this.types[channel] = parseInt(each, 16)));
      if (enabledChannels) this.enabled = toMask(enabledChannels);
      if (format) this.engineering = Number(format === "engineering");
    });
    device.hooks.world.push(({ analog = [], channelTypes = [], coldJunction = this.coldJunctionCelsius }) => {
      this.coldJunctionCelsius = coldJunction;
      analog.forEach((value, channel) => (this.held[channel] = value));
      channelTypes.forEach((type, channel) => type && (this.types[channel] = parseInt(type, 16)));
    });
  }

  get cells(): DataModel {
    const { spec, map, device } = this;
    const values = cellsFrom(map.values, spec.channels, (channel) => ({ read: () => this.code(channel) }));
    const format: Cell = { read: () => this.engineering, write: (bit) => (this.engineering = bit), accepts: isBit, stored: true };
    return {
      coils: map.coding === "span" ? [] : [[map.coding.formatCoil, format]],
      discrete: cellsFrom(map.faults, spec.channels, (channel) => ({ read: () => Number(this.isFaulty(channel)) })),
      inputRegisters: map.table === 4 ? values : [],
      registers: [
        ...(map.table === 3 ? values : []),
        ...cellsFrom(map.types, has(device.model, "channel-types") ? spec.channels : 1, (channel) => this.typeCell(channel)),
        [map.enabled, { read: () => this.enabled, write: (mask) => (this.enabled = mask), stored: true }],
        ...cellsFrom(device.model.modbus?.coldJunction, 1, () => ({ read: () => Math.round(this.coldJunctionCelsius * 100) & 0xffff })),
      ],
    };
  }

  private typeCell(channel: number): Cell {
    return {
      read: () => this.types[channel] ?? 0,
      write: (code) => (has(this.device.model, "channel-types") ? (this.types[channel] = code) : this.types.fill(code)),
      accepts: (code) => this.rangeByCode.has(code),
      stored: true,
    };
  }

  private range(channel: number): Range {
    const range = this.rangeByCode.get(this.types[channel] ?? 0);
    if (!range) throw new Error(`The catalog gives ${this.device.model.title} an analog type without a range`);
    return range;
  }

  /** An open temperature sensor runs off the top of the scale, as does an ADAM's open 4-20 mA loop. Other inputs just see nothing. */
  private signal(channel: number): number {
    const [range, held, { site }] = [this.range(channel), this.held[channel], this.device];
    if (held === null) return range.sensor || (this.map.coding === "span" && range.low === 4) ? Infinity : 0;
    return held ?? (site.lively ? driftingValue(range, channel, site.agenda.now() - this.startMs) : restingValue(range));
  }

  private code(channel: number): number {
    if (((this.enabled >> channel) & 1) === 0) return 0;
    const format = this.map.coding === "span" ? spanCode : this.engineering ? engineeringCode : hexCode;
    return format(this.signal(channel), this.range(channel));
  }

  private isFaulty(channel: number): boolean {
    const [{ low, high }, value] = [this.range(channel), this.signal(channel)];
    const hasFaultBit = this.map.faultTypes?.some((type) => parseInt(type, 16) === this.types[channel]) ?? true;
    return hasFaultBit && (value < low || value > high);
  }
}
