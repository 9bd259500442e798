import { DconError } from "../errors";
import { decodeValue, encodeValue, integerRange, isInteger, LARGEST_EXACT, LARGEST_FLOAT32 } from "../protocol/register-data";
import { quote, t } from "../text";
import { asText, parseBoolean, parseNumber, refuse, shortText, type Field } from "../values";
import { decimal, nearestQuotient, plus, quotient, toNumber, type Decimal } from "./decimal";
import { decodePoint, scaled } from "./decode";
import type { NumberPoint, Point, PointValue } from "./types";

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

function outOfRange(point: NumberPoint, value: unknown, field: Field, rawLimits: readonly (number | bigint)[]): DconError {
  const limits = rawLimits.map((raw) => scaled(point, typeof raw === "bigint" ? String(raw) : raw));
  const [low = 0, high = 0] = point.scale < 0 ? limits.toReversed() : limits;
  return refuse(field, asText(value), t`a number from ${low} to ${high}`);
}

/** (value − offset) ÷ scale, at the nearest step. */
function rawOf(point: NumberPoint, value: unknown, field: Field): number | string {
  const shifted = plus(parseExactly(value, field, point), decimal(-point.offset));
  const { dataType } = point.format;
  if (isInteger(dataType)) {
    const raw = nearestQuotient(shifted, decimal(point.scale));
    const [min, max] = integerRange(point.format);
    if (raw < min || raw > max) throw outOfRange(point, value, field, [min, max]);
    return String(raw);
  }
  const raw = toNumber(quotient(shifted, decimal(point.scale)));
  const largest = dataType === "float32" ? LARGEST_FLOAT32 : Number.MAX_VALUE;
  if (Math.abs(raw) > largest) throw outOfRange(point, value, field, [-largest, largest]);
  return raw;
}

export interface Encoded {
  /** The point's registers, or its one bit as 0 or 1. */
  readonly cells: readonly number[];
  /** The value that a read of these cells gives, which may be rounded. */
  readonly written: PointValue;
}

/** Encodes a value for any point but a register's bit, which has no cells of its own. The caller must check that the point is writable. */
export function encodePoint(point: Point, value: unknown, field: Field): Encoded {
  if (point.kind === "register-bit") throw new DconError(field.blame, t`The point ${quote(point.name)} is read-only`);
  const cells =
    point.kind === "boolean"
      ? [Number(parseBoolean(value, field))]
      : encodeValue(point.kind === "number" ? rawOf(point, value, field) : value, field, point.format);
  const written = decodePoint(point, cells);
  if (written === null)
    throw new DconError(field.blame, t`${field.name} is ${quote(asText(value))}, which means "no value" for this point`);
  return { cells, written };
}

/** Registers that are all ones are a float's NaN in every word order. */
const ALL_ONES = 0xffff;

/**
 * The inverse of `decodePoint`, for a simulated unit: the cells with which a point, writable or not, reads as `value`.
 * A bit keeps the rest of its register, which is given as `present`.
 */
export function cellsFor(point: Point, value: unknown, field: Field, present = 0): readonly number[] {
  if (value === null && point.kind !== "boolean") {
    const { format, noValue, count } = point;
    if (format.dataType.startsWith("float")) return Array<number>(count).fill(ALL_ONES);
    if (noValue !== undefined) return encodeValue(noValue, field, format);
  }
  if (point.kind !== "register-bit") return encodePoint(point, value, field).cells;
  const format = { ...point.format, dataType: "uint16" } as const;
  const [register, mask] = [Number(decodeValue([present], format)), 1 << point.bit];
  return encodeValue(parseBoolean(value, field) ? register | mask : register & ~mask, field, format);
}
