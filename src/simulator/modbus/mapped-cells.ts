import type { ModbusMap } from "../../catalog/types";
import type { Device } from "../device/device";
import { cellsFrom, type Cell, type DataModel } from "./functions";

/** Made up, in the form that real modules give. */
const FIRMWARE = [0xa104, 0];
/** Two registers of firmware and two of the name. Made up, as no source has an M-7000's. */
const VERSION = [0x0001, 0x0002, 0x0003, 0x0004];

const trigger = (act: () => void): Cell => ({ read: () => 0, write: (value) => value === 1 && act() });

const constants = (start: number | undefined, words: readonly number[]): [number, Cell][] =>
  cellsFrom(start, words.length, (index) => ({ read: () => words[index] ?? 0 }));

function restartCell({ hooks }: Device): Cell {
  let restarted = 1;
  hooks.powerUp.push(() => (restarted = 1));
  return {
    read() {
      const flag = restarted;
      restarted = 0;
      return flag;
    },
  };
}

/** What a `ModbusMap` has besides analog inputs. Every other offset is refused. */
export function mappedCells(device: Device, { name, version, latches, counters, restarted, tripped }: ModbusMap): DataModel {
  const { digitalIn, stored } = device;
  const latched = (level: "high" | "low"): [number, Cell][] =>
    cellsFrom(latches?.[level], digitalIn.count, (channel) => ({ read: () => (digitalIn.latched[level] >> channel) & 1 }));
  const nameplate = name ? [name.code, 0, ...FIRMWARE] : [];
  return {
    coils: [
      ...latched("high"),
      ...latched("low"),
      ...cellsFrom(latches?.clear, 1, () => trigger(() => digitalIn.clearLatches())),
      ...cellsFrom(counters?.clear, digitalIn.count, (channel) => trigger(() => (digitalIn.counts[channel] = 0))),
      ...cellsFrom(restarted, 1, () => restartCell(device)),
      ...cellsFrom(tripped, 1, () => ({ read: () => Number(stored.tripped) })),
    ],
    discrete: [],
    inputRegisters: cellsFrom(counters?.counts, digitalIn.count, (channel) => ({ read: () => digitalIn.counts[channel] ?? 0 })),
    registers: [...constants(name?.register, nameplate), ...constants(version, VERSION)],
  };
}
