import { fullScale, isThermocouple, type Range } from "../../catalog/ranges";
import { hex } from "../../protocol/address";
import type { Dialect, Markers } from "./dialects";

export const FORMATS = ["engineering", "percent", "hex"] as const;
export type Format = (typeof FORMATS)[number];

/** A measurement, or why there is none. */
export type Reading = number | keyof Markers | "disabled";

const FIELD_WIDTH = 7;
const HEX_WIDTH = 4;

/** A sign, five digits and a point. */
export function signed(value: number, decimals: number): string {
  const digits = Math.abs(value).toFixed(decimals);
  return (value < 0 ? "-" : "+") + digits.padStart(FIELD_WIDTH - 1, "0");
}

/** As many decimals as full scale leaves room for. */
export function engineering(value: number, range: Range): string {
  return signed(value, 5 - String(Math.floor(fullScale(range))).length);
}

function fractionOf(value: number, range: Range): number {
  return range.unsigned ? (value - range.low) / (range.high - range.low) : value / fullScale(range);
}

function hexCode(value: number, range: Range): string {
  const steps = range.unsigned ? 0x10000 : 0x8000;
  return hex(Math.min(Math.floor(fractionOf(value, range) * steps), steps - 1) & 0xffff, HEX_WIDTH);
}

export function analogField(reading: Reading, range: Range, format: Format, dialect: Dialect): string {
  if (reading === "disabled") return " ".repeat(format === "hex" ? HEX_WIDTH : FIELD_WIDTH);
  if (typeof reading === "number") {
    if (format === "hex") return hexCode(reading, range);
    return format === "percent" ? signed(100 * fractionOf(reading, range), 2) : engineering(reading, range);
  }
  if (format !== "hex") return ((range.sensor && !isThermocouple(range) && dialect.rtdMarkers) || dialect.markers)[reading];
  // Hex has no code to spare for a voltage or a current, which stays at its limit.
  return range.sensor ? dialect.hexMarkers[reading] : hexCode(reading === "under" ? range.low : range.high, range);
}
