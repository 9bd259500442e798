import { has } from "../../catalog/lookup";
import type { Model } from "../../catalog/types";
import type { Timer } from "../../clock";
import { Device, withBit, type Site } from "../device/device";
import type { Frame } from "../wire/frame";
import { AnalogRegisters } from "./analog-registers";
import { withCrc } from "./crc";
import { cellsFrom, isBit, isWrite, serve, type Cell, type DataModel, type Memory } from "./functions";
import { lwRegisters } from "./lw-registers";
import { mappedCells } from "./mapped-cells";

const BROADCAST = 0;

/** A Modbus module, laid out by the offsets in its row. A new address or baud rate counts once its request has been answered. */
export class CoilModule extends Device {
  private readonly memory: Memory;
  private readonly pulseTimesMs: number[] = [];
  private readonly pulseEnds: (Timer | undefined)[] = [];
  /** The outputs as the current request will leave them. They are applied at its end, so that its relays switch together. */
  private switched = 0;

  constructor(model: Model, address: number, site: Site) {
    super(model, address, site);
    const { digitalIn, outputCount, stored } = this;
    const map = model.digital?.coils ?? {};
    const inputs = cellsFrom(map.inputs, digitalIn.count, (channel) => ({ read: () => Number(digitalIn.isHigh(channel)) }));
    const coils = [
      ...(map.discrete ? [] : inputs),
      ...cellsFrom(map.pulseInputs, digitalIn.count, (channel) => ({ read: () => this.takePulse(channel) })),
      ...cellsFrom(map.outputs, outputCount, (channel) => this.outputCell(channel)),
      ...cellsFrom(map.powerOn, outputCount, (channel) => ({
        read: () => (stored.powerOnMask >> channel) & 1,
        write: (value) => (stored.powerOnMask = withBit(stored.powerOnMask, channel, value === 1)),
        accepts: isBit,
        stored: true,
      })),
    ];
    const { analogIn, modbus = {} } = model;
    const parts = [
      mappedCells(this, modbus),
      ...(analogIn && modbus.analog ? [new AnalogRegisters(this, analogIn, modbus.analog).cells] : []),
    ];
    const mapped = (table: keyof DataModel): [number, Cell][] => parts.flatMap((part) => part[table]);
    this.memory = {
      reversed: map.reversed,
      coils: new Map([...coils, ...mapped("coils")]),
      discrete: new Map([...(map.discrete ? inputs : []), ...mapped("discrete")]),
      inputRegisters: new Map(mapped("inputRegisters")),
      registers: new Map([
        ...mapped("registers"),
        ...(map.alsoRegisters ? coils : []),
        ...(has(model, "lw-registers") ? lwRegisters(this, this.pulseTimesMs) : []),
      ]),
      noteStore: () => stored.writes++,
    };
    this.hooks.preset.push(({ pulseTimes = [] }) => this.pulseTimesMs.push(...pulseTimes));
    this.hooks.powerUp.push(() => this.pulseEnds.forEach((timer) => timer?.cancel()));
    this.hooks.world.push(({ tripped = stored.tripped }) => {
      stored.tripped = tripped;
      if (tripped) this.drive(stored.safeMask);
    });
  }

  protected respond({ protocol, bytes }: Frame): Frame | undefined {
    if (protocol !== "modbus") return undefined;
    const unit = bytes.readUInt8(0);
    const code = bytes.readUInt8(1);
    if (unit === BROADCAST ? !isWrite(code) : unit !== this.stored.address) return undefined;
    this.refresh();
    this.switched = this.outputMask;
    const reply = serve(this.memory, code, bytes.subarray(2, -2));
    // No source tells how a tripped module answers a write. Acknowledging it is the worse case.
    if (!this.stored.tripped) this.drive(this.switched);
    return unit === BROADCAST ? undefined : { protocol, bytes: withCrc([unit, ...reply]) };
  }

  private outputCell(channel: number): Cell {
    const switchOff = (): void => this.drive(withBit(this.outputMask, channel, false));
    const write = (value: number): void => {
      this.switched = withBit(this.switched, channel, value === 1);
      this.pulseEnds[channel]?.cancel();
      const pulseMs = this.pulseTimesMs[channel];
      if (value === 1 && pulseMs) this.pulseEnds[channel] = this.site.agenda.after(pulseMs, switchOff);
    };
    return { read: () => (this.outputMask >> channel) & 1, write, accepts: isBit };
  }

  private takePulse(channel: number): number {
    const { latched } = this.digitalIn;
    const risen = (latched.high >> channel) & 1;
    latched.high = withBit(latched.high, channel, false);
    return risen;
  }
}
