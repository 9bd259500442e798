import type { Device } from "../device/device";
import { cellsFrom, type Cell } from "./functions";

const [BAUD_HIGH, BAUD_LOW, IO_BASE] = [8, 9, 100];
const NAME_REGISTERS = 5;
const [READABLE, WRITABLE, SETTING, LEVEL, PULSE] = [1, 2, 4, 8, 16];

const fixed = (...values: number[]): Cell[] => values.map((value) => ({ read: () => value }));

/** The M7244's own registers. Its manual gives no values for the model number, serial number and versions, so these are made up. */
export function lwRegisters(device: Device, pulseTimesMs: number[]): [number, Cell][] {
  const { digitalIn, outputCount, stored, model } = device;
  const blocks: [count: number, areCoils: number, attributes: number][] = [
    [digitalIn.count, 1, READABLE | LEVEL],
    [digitalIn.count, 1, READABLE | PULSE],
    [outputCount, 1, READABLE | WRITABLE],
    [outputCount, 1, READABLE | WRITABLE | SETTING],
    [outputCount, 0, READABLE | WRITABLE | SETTING],
  ];
  const size = blocks.reduce((sum, [count]) => sum + count, 0);
  const name = Buffer.from(model.name.padEnd(2 * NAME_REGISTERS, "\0"), "latin1");
  const baudWord = (shift: number): Cell => ({
    read: () => (device.baudRate >>> shift) & 0xffff,
    write: (word) => (device.baudRate = (device.baudRate & ~(0xffff << shift)) | (word << shift)),
    accepts(_, written) {
      const baudRate = (written(BAUD_HIGH) ?? device.baudRate >>> 16) * 0x10000 + (written(BAUD_LOW) ?? device.baudRate & 0xffff);
      return baudRate >= 300 && baudRate <= 115200;
    },
    stored: true,
  });
  const common: Cell[] = [
    ...fixed(0, Number(model.name.replace(/\D/g, "")), 0, stored.address, 1, 0, 1, 0),
    baudWord(16),
    baudWord(0),
    { read: () => stored.address, write: (unit) => (stored.address = unit), accepts: (unit) => unit <= 255, stored: true },
    ...fixed(...Array.from({ length: NAME_REGISTERS }, (_, index) => name.readUInt16BE(2 * index))),
    ...fixed(IO_BASE, size, blocks.length, ...blocks.flatMap((block) => [...block, 0])),
  ];
  const pulseTime = (at: number): Cell => ({ read: () => pulseTimesMs[at] ?? 0, write: (ms) => (pulseTimesMs[at] = ms), stored: true });
  return [...common.entries(), ...cellsFrom(IO_BASE + size - outputCount, outputCount, pulseTime)];
}
