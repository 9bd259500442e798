import { decodeValue, isInteger, LARGEST_EXACT, type RegisterValue } from "../protocol/register-data";
import { decimal, exceeds, plus, times, toNumber, toText } from "./decimal";
import type { RawValues, NumberPoint, Point, PointValue } from "./types";

/** raw × scale + offset. An integer type gives text where the raw value or the result is beyond ±2^53. */
export function scaled({ scale, offset, format }: Pick<NumberPoint, "scale" | "offset" | "format">, raw: RegisterValue): RegisterValue {
  if (scale === 1 && offset === 0) return raw === 0 ? 0 : raw;
  const value = plus(times(decimal(raw), decimal(scale)), decimal(offset));
  const needsText = typeof raw === "string" || (isInteger(format.dataType) && exceeds(value, LARGEST_EXACT));
  return needsText ? toText(value) : toNumber(value);
}

const isMeasurement = (value: RegisterValue): boolean => typeof value === "string" || Number.isFinite(value);

/** The point's value among the `cells` of a read that began at the offset `from`. `null` has the quality `no-value`. */
export function decodePoint(point: Point, cells: RawValues, from = point.start): PointValue | null {
  const index = point.start - from;
  if (index < 0 || index + point.count > cells.length) throw new RangeError(`The read does not hold the point ${point.name}`);
  if (point.kind === "boolean") return Boolean(cells[index]);
  const raw = decodeValue(cells.slice(index, index + point.count).map(Number), point.format);
  if (raw === point.noValue || !isMeasurement(raw)) return null;
  if (point.kind === "text") return raw;
  if (point.kind === "register-bit") return ((Number(raw) >> point.bit) & 1) === 1;
  const value = scaled(point, raw);
  return isMeasurement(value) ? value : null;
}
