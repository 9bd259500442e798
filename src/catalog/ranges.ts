import { codesOf, OUTPUTS } from "./type-codes";
import type { Range, Vendor } from "./types";
import { VENDORS } from "./vendors";

export type { Range };
export const DIGITAL_TYPE = "40";
export const TYPES = { output: codesOf(OUTPUTS) };
const EVERY_TYPE = VENDORS["icp-das"].ranges ?? {};

export function rangeOf(type: string, vendor: Vendor): Range | undefined {
  return VENDORS[vendor].ranges?.[type];
}

export function fullScale({ low, high }: Range): number {
  return Math.max(Math.abs(low), Math.abs(high));
}

/** The type code of a thermocouple letter. */
export function thermocoupleType(letter: string): string | undefined {
  return Object.keys(EVERY_TYPE).find((type) => EVERY_TYPE[type]?.sensor === letter);
}

/** A type in a few characters, the same in every language: `K`, `±15 mV`, `4…20 mA`, `Pt100 0…200 °C`. */
export function showType(type: string): string {
  const range = EVERY_TYPE[type];
  if (!range || range.sensor?.length === 1) return range?.sensor ?? type;
  const span = range.low === -range.high ? `±${range.high}` : `${range.low}…${range.high}`;
  return `${range.sensor ?? ""} ${span} ${range.unit}`.trim();
}
