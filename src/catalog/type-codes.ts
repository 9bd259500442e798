import { hex } from "../protocol/address";
import type { Range, RangeTable } from "./types";

export const span = (low: number, high: number, unit: Range["unit"]): Range => ({ low, high, unit });
export const around = (limit: number, unit: Range["unit"]): Range => span(-limit, limit, unit);
export const celsius = (sensor: string, low: number, high: number): Range => ({ low, high, unit: "°C", sensor });
export const codesOf = (...tables: RangeTable[]): string[] => [...new Set(tables.flatMap(Object.keys))].sort();

/** Ranges with consecutive codes. */
export function from(first: number, ...ranges: Range[]): RangeTable {
  return Object.fromEntries(ranges.map((range, index) => [hex(first + index), range]));
}

// The vendors agree on these codes.
export const LOW_LEVEL: RangeTable = {
  ...from(0x00, around(15, "mV"), around(50, "mV"), around(100, "mV"), around(500, "mV")),
  ...from(0x04, around(1, "V"), around(2.5, "V"), around(20, "mA")),
};
export const HIGH_LEVEL: RangeTable = {
  "07": { ...span(4, 20, "mA"), unsigned: true },
  ...from(0x08, around(10, "V"), around(5, "V"), around(1, "V"), around(500, "mV"), around(150, "mV"), around(20, "mA")),
};
export const OUTPUTS = from(0x30, span(0, 20, "mA"), span(4, 20, "mA"), span(0, 10, "V"), around(10, "V"), span(0, 5, "V"), around(5, "V"));

export const FULL_SCALE_FAULTS = [0x7fff, 0x8000] as const;
