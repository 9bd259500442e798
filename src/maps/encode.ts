import { DconError } from "../errors";
import { encodeValue, integerRange, isInteger, LARGEST_EXACT, LARGEST_FLOAT32, type RegisterFormat } from "../protocol/register-data";
import { quote, t } from "../text";
import { asText, input, parseBoolean, parseNumber, refuse, shortText, type Field } from "../values";
import { decimal, nearestQuotient, plus, quotient, toNumber, type Decimal } from "./decimal";
import { decodeAtPower, scaled, stepOf } from "./decode";
import { isPartial, pack, packedRange } from "./packing";
import type { NumberPoint, Point, PointValue } from "./types";

export const WHOLE_CELL = 0xffff;

/** Parses a value as an exact decimal. A value given as text keeps all its digits. */
function parseExactly(given: unknown, field: Field, point: NumberPoint): Decimal {
  const value = typeof given === "bigint" ? String(given) : shortText(given, field);
  const number = parseNumber(value, field);
  const text = typeof value === "string" ? value.trim().replace(",", ".") : "";
  if (/^[+-]?\d+(\.\d*)?$/.test(text)) return decimal(text);
  if (/^0x/i.test(text)) return { digits: BigInt(text), exponent: 0 };
  if (isInteger(point.format.dataType) && point.count === 4 && Math.abs(number) > LARGEST_EXACT) {
    throw refuse(field, value, t`text with all its digits, as a number beyond ±2^53 may have been rounded`);
  }
  return decimal(number);
}

function outOfRange(point: NumberPoint, value: unknown, field: Field, power: number, rawLimits: readonly (number | bigint)[]): DconError {
  const limits = rawLimits.map((raw) => scaled(point, typeof raw === "bigint" ? String(raw) : raw, power));
  const [low = 0, high = 0] = point.scale < 0 ? limits.toReversed() : limits;
  return refuse(field, asText(value), t`a number from ${low} to ${high}`);
}

/** (value − offset) ÷ (scale × 10^`power`), at the nearest step. */
function rawOf(point: NumberPoint, value: unknown, field: Field, power: number): number | string {
  const shifted = plus(parseExactly(value, field, point), decimal(-point.offset));
  const step = stepOf(point.scale, power);
  const { dataType } = point.format;
  if (isInteger(dataType)) {
    const raw = nearestQuotient(shifted, step);
    const [min, max] = point.packing ? packedRange(point.packing) : integerRange(point.format);
    if (raw < min || raw > max) throw outOfRange(point, value, field, power, [min, max]);
    return String(raw);
  }
  const raw = toNumber(quotient(shifted, step));
  const largest = dataType === "float32" ? LARGEST_FLOAT32 : Number.MAX_VALUE;
  if (Math.abs(raw) > largest) throw outOfRange(point, value, field, power, [-largest, largest]);
  return raw;
}

export interface Encoded {
  /** The point's registers, or its one bit as 0 or 1. Bits that are not in `maskOf` the point are 0. */
  readonly cells: readonly number[];
  /** The value that a read of these cells gives, which may be rounded. */
  readonly written: PointValue;
}

/** The registers that hold this unsigned integer. */
export function patternCells(pattern: number, { order }: RegisterFormat, count: number): number[] {
  return encodeValue(pattern, input("bits"), { dataType: count === 1 ? "uint16" : "uint32", order });
}

/** For each of the point's cells, the bits that are the point's own. */
export function maskOf(point: Point): readonly number[] {
  if (point.kind === "register-bit") return patternCells(2 ** point.bit, point.format, 1);
  if (point.kind !== "number" || !point.packing) return Array<number>(point.count).fill(WHOLE_CELL);
  return patternCells((2 ** point.packing.width - 1) * 2 ** point.packing.lowestBit, point.format, point.count);
}

function cellsOf(point: Point, value: unknown, field: Field, power: number): readonly number[] {
  if (point.kind === "boolean") return [Number(parseBoolean(value, field))];
  if (point.kind === "register-bit") return parseBoolean(value, field) ? maskOf(point) : [0];
  if (point.kind === "text") return encodeValue(value, field, point.format);
  const [raw, { packing, format, count }] = [rawOf(point, value, field, power), point];
  return packing ? patternCells(pack(Number(raw), packing) * 2 ** packing.lowestBit, format, count) : encodeValue(raw, field, format);
}

/**
 * Encodes a value, where `power` is what the point's exponent holds. The caller looks up texts, and checks that the point is writable
 * and that the value is within `min` and `max`.
 */
export function encodePoint(point: Point, value: unknown, field: Field, power = 0): Encoded {
  const cells = cellsOf(point, value, field, power);
  // The rest of a partial point's registers is not known yet, so a code of the whole registers says nothing here.
  const own = isPartial(point) ? { ...point, noValues: [] } : point;
  const written = decodeAtPower(own, cells, point.start, power);
  if (written === null)
    throw new DconError(field.blame, t`${field.name} is ${quote(asText(value))}, which means "no value" for this point`);
  return { cells, written };
}
