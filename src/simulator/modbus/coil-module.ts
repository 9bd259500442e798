import type { Model } from "../../catalog/types";
import type { Timer } from "../../clock";
import { Device, withBit, type Site } from "../device/device";
import type { Frame } from "../wire/frame";
import { withCrc } from "./crc";
import { isWrite, serve, type Cell, type Memory } from "./functions";

const BROADCAST = 0;
const BAUD_HIGH = 8;
const BAUD_LOW = 9;
const IO_BASE = 100;
const NAME_REGISTERS = 5;
const ATTRIBUTE = { readable: 1, writable: 2, setting: 4, level: 8, pulse: 16 };

/** A run of like cells from register 100 on. Those that are coils can be reached as registers too. */
interface Block {
  readonly cells: readonly Cell[];
  readonly coils: boolean;
  readonly attributes: number;
}

const fixed = (...values: number[]): Cell[] => values.map((value) => ({ read: () => value }));
const each = (count: number, cell: (channel: number) => Cell): Cell[] => Array.from({ length: count }, (_, channel) => cell(channel));
const numbered = (start: number, cells: readonly Cell[]): [number, Cell][] => cells.map((cell, index) => [start + index, cell]);

function bitCell(channel: number, mask: () => number, write: (on: boolean) => void): Cell {
  return { read: () => (mask() >> channel) & 1, write: (value) => write(value === 1), accepts: (value) => value <= 1 };
}

/** The M7244. A new address or baud rate counts as soon as the request that set it has been answered. */
export class CoilModule extends Device {
  private readonly memory: Memory;
  private readonly pulseTimesMs: number[] = [];
  private readonly pulseEnds: (Timer | undefined)[] = [];
  /** The outputs as the request in hand leaves them: its relays switch together. */
  private switched = 0;

  constructor(model: Model, address: number, site: Site) {
    super(model, address, site);
    const blocks = this.blocks();
    const cellsOf = (chosen: Block[]): [number, Cell][] =>
      numbered(
        IO_BASE,
        chosen.flatMap((block) => block.cells),
      );
    this.memory = {
      coils: new Map(cellsOf(blocks.filter((block) => block.coils))),
      registers: new Map([...numbered(0, this.commonRegisters(blocks)), ...cellsOf(blocks)]),
      noteStore: () => this.stored.writes++,
    };
    this.hooks.powerUp.push(() => this.pulseEnds.forEach((timer) => timer?.cancel()));
  }

  protected respond({ protocol, bytes }: Frame): Frame | undefined {
    if (protocol !== "modbus") return undefined;
    const unit = bytes.readUInt8(0);
    const code = bytes.readUInt8(1);
    if (unit === BROADCAST ? !isWrite(code) : unit !== this.stored.address) return undefined;
    this.refresh();
    this.switched = this.outputMask;
    const reply = serve(this.memory, code, bytes.subarray(2, -2));
    this.drive(this.switched);
    return unit === BROADCAST ? undefined : { protocol, bytes: withCrc([unit, ...reply]) };
  }

  private switchOutput(channel: number, on: boolean): void {
    this.switched = withBit(this.switched, channel, on);
    this.pulseEnds[channel]?.cancel();
    const pulseMs = this.pulseTimesMs[channel];
    const switchOff = (): void => this.drive(withBit(this.outputMask, channel, false));
    if (on && pulseMs) this.pulseEnds[channel] = this.site.agenda.after(pulseMs, switchOff);
  }

  private takePulse(channel: number): number {
    const { latched } = this.digitalIn;
    const risen = (latched.high >> channel) & 1;
    latched.high = withBit(latched.high, channel, false);
    return risen;
  }

  private blocks(): Block[] {
    const { digitalIn, outputCount, stored } = this;
    const { readable, writable, setting, level, pulse } = ATTRIBUTE;
    const levels = each(digitalIn.count, (channel) => ({ read: () => Number(digitalIn.isHigh(channel)) }));
    const pulses = each(digitalIn.count, (channel) => ({ read: () => this.takePulse(channel) }));
    const outputs = each(outputCount, (channel) =>
      bitCell(
        channel,
        () => this.outputMask,
        (on) => this.switchOutput(channel, on),
      ),
    );
    const powerOn = each(outputCount, (channel) => ({
      ...bitCell(
        channel,
        () => stored.powerOnMask,
        (on) => (stored.powerOnMask = withBit(stored.powerOnMask, channel, on)),
      ),
      stored: true,
    }));
    const pulseTimes = each(outputCount, (channel) => ({
      read: () => this.pulseTimesMs[channel] ?? 0,
      write: (ms) => (this.pulseTimesMs[channel] = ms),
      stored: true,
    }));
    return [
      { cells: levels, coils: true, attributes: readable | level },
      { cells: pulses, coils: true, attributes: readable | pulse },
      { cells: outputs, coils: true, attributes: readable | writable },
      { cells: powerOn, coils: true, attributes: readable | writable | setting },
      { cells: pulseTimes, coils: false, attributes: readable | writable | setting },
    ];
  }

  /** The manual gives no values for the model number, serial number and versions, so these are made up. */
  private commonRegisters(blocks: readonly Block[]): Cell[] {
    const name = Buffer.alloc(2 * NAME_REGISTERS);
    name.write(this.model.name, "latin1");
    const acceptsBaudRate: Cell["accepts"] = (_, written) => {
      const baudRate = (written(BAUD_HIGH) ?? this.baudRate >>> 16) * 0x10000 + (written(BAUD_LOW) ?? this.baudRate & 0xffff);
      return baudRate >= 300 && baudRate <= 115200;
    };
    const baudWord = (shift: number): Cell => ({
      read: () => (this.baudRate >>> shift) & 0xffff,
      write: (word) => (this.baudRate = (this.baudRate & ~(0xffff << shift)) | (word << shift)),
      accepts: acceptsBaudRate,
      stored: true,
    });
    return [
      ...fixed(0, Number(this.model.name.replace(/\D/g, "")), 0, this.stored.address, 1, 0, 1, 0),
      baudWord(16),
      baudWord(0),
      { read: () => this.stored.address, write: (unit) => (this.stored.address = unit), accepts: (unit) => unit <= 255, stored: true },
      ...each(NAME_REGISTERS, (index) => ({ read: () => name.readUInt16BE(2 * index) })),
      ...fixed(IO_BASE, blocks.flatMap((block) => block.cells).length, blocks.length),
      ...blocks.flatMap((block) => fixed(block.cells.length, Number(block.coils), block.attributes, 0)),
    ];
  }
}
