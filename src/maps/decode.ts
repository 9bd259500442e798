import { decodeValue, isInteger, LARGEST_EXACT, type RegisterValue } from "../protocol/register-data";
import { decimal, exceeds, plus, times, toNumber, toText, type Decimal } from "./decimal";
import { patternIn, unpack } from "./packing";
import type { RawValues, NumberPoint, Point, PointValue, Range } from "./types";

/** A power of ten beyond this is no measurement's. SunSpec's "not implemented" is -32768. */
const LARGEST_POWER = 10;

/** The point's scale × 10^`power`. */
export const stepOf = (scale: number, power: number): Decimal => times(decimal(scale), { digits: 1n, exponent: power });

/** raw × scale × 10^`power` + offset. An integer type gives text where the raw value or the result is beyond ±2^53. */
export function scaled(
  { scale, offset, format }: Pick<NumberPoint, "scale" | "offset" | "format">,
  raw: RegisterValue,
  power = 0,
): RegisterValue {
  if (scale === 1 && offset === 0 && power === 0) return raw === 0 ? 0 : raw;
  const value = plus(times(decimal(raw), stepOf(scale, power)), decimal(offset));
  const needsText = typeof raw === "string" || (isInteger(format.dataType) && exceeds(value, LARGEST_EXACT));
  return needsText ? toText(value) : toNumber(value);
}

const isMeasurement = (value: RegisterValue): boolean => typeof value === "string" || Number.isFinite(value);

export const isWithin = (value: PointValue, { min, max }: Range): boolean => Number(value) >= min && Number(value) <= max;

/** Whether a decoded value lies outside the point's `validMin` and `validMax`. */
export const isInvalid = (point: Point, value: PointValue): boolean =>
  point.kind === "number" && !!point.valid && !isWithin(value, point.valid);

function unpacked({ packing }: NumberPoint, whole: RegisterValue): RegisterValue {
  if (!packing) return whole;
  const pattern = patternIn(Number(whole), packing);
  return packing.noValues.includes(pattern) ? NaN : unpack(pattern, packing);
}

/** The power of ten that an exponent's point holds, or `null` if it holds none that can be trusted. */
export function decodePower(exponent: NumberPoint, cells: RawValues, from: number): number | null {
  const power = decodePoint(exponent, cells, from);
  return typeof power === "number" && Number.isInteger(power) && Math.abs(power) <= LARGEST_POWER && !isInvalid(exponent, power)
    ? power
    : null;
}

/** Like `decodePoint`, with a power of ten that the caller knows in place of the point's exponent. */
export function decodeAtPower(point: Point, cells: RawValues, from: number, power: number): PointValue | null {
  const index = point.start - from;
  if (index < 0 || index + point.count > cells.length) throw new RangeError(`The read does not hold the point ${point.name}`);
  if (point.kind === "boolean") return Boolean(cells[index]);
  const whole = decodeValue(cells.slice(index, index + point.count) as number[], point.format);
  if (point.noValues.includes(whole)) return null;
  if (point.kind === "text") return whole;
  if (point.kind === "register-bit") return ((Number(whole) >> point.bit) & 1) === 1;
  const raw = unpacked(point, whole);
  if (!isMeasurement(raw)) return null;
  const value = scaled(point, raw, power);
  return isMeasurement(value) ? value : null;
}

/**
 * The point's value among the `cells` of a read that began at the offset `from`. Its exponent is taken from the same cells. `null` has
 * the quality `no-value`. The caller asks `isInvalid`.
 */
export function decodePoint(point: Point, cells: RawValues, from = point.start): PointValue | null {
  const exponent = point.kind === "number" ? point.exponent : undefined;
  if (!exponent) return decodeAtPower(point, cells, from, 0);
  const power = exponent.point && exponent.inReach ? decodePower(exponent.point, cells, from) : null;
  return power === null ? null : decodeAtPower(point, cells, from, power);
}
