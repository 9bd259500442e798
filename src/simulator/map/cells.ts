// How a simulated unit lays a point's value out in its registers. This shares no code with src/maps/encode.ts and decode.ts, so that it
// cannot mirror a mistake of theirs.
import { DconError } from "../../errors";
import type { NumberPoint, Point } from "../../maps/types";
import { quote, t } from "../../text";
import { parseBoolean, parseNumber, parseText, refuse, type Field } from "../../values";

type RegisterPoint = Exclude<Point, { kind: "boolean" }>;

/** Between the bytes of a value, most significant first, and those on the wire. It is its own inverse. */
function inWireOrder(bytes: Buffer, { format: { order, dataType } }: RegisterPoint): Buffer {
  const wire = Buffer.from(bytes);
  const swapsWords = dataType !== "string" && (order === "CDAB" || order === "DCBA");
  const swapsBytes = order === "BADC" || order === "DCBA";
  if (swapsWords) wire.reverse();
  return swapsWords === swapsBytes ? wire : wire.swap16();
}

function registersOf(bytes: Buffer, point: RegisterPoint): number[] {
  const wire = inWireOrder(bytes, point);
  return Array.from({ length: point.count }, (_, index) => wire.readUInt16BE(2 * index));
}

function integerRegisters(integer: bigint, point: RegisterPoint): number[] {
  const digits = BigInt.asUintN(16 * point.count, integer).toString(16);
  return registersOf(Buffer.from(digits.padStart(4 * point.count, "0"), "hex"), point);
}

function floatRegisters(raw: number, point: RegisterPoint): number[] {
  const bytes = Buffer.alloc(2 * point.count);
  bytes[point.count === 2 ? "writeFloatBE" : "writeDoubleBE"](raw);
  return registersOf(bytes, point);
}

function textRegisters(text: string, point: RegisterPoint, field: Field): number[] {
  const bytes = Buffer.alloc(2 * point.count);
  if (Buffer.byteLength(text) > bytes.length || text.includes("\0"))
    throw refuse(field, text, t`text of at most ${bytes.length} bytes, with no NUL`);
  bytes.write(text);
  return registersOf(bytes, point);
}

const isFloat = ({ format }: RegisterPoint): boolean => format.dataType.startsWith("float");

type Layout = Pick<NonNullable<NumberPoint["packing"]>, "coding" | "lowestBit" | "width">;

function layoutOf({ packing, format, count }: NumberPoint): Layout {
  return packing ?? { coding: format.dataType.startsWith("u") ? "unsigned" : "signed", lowestBit: 0, width: 16 * count };
}

/** Nothing if the integer does not fit. */
function bitsOf(raw: bigint, { coding, width }: Layout): bigint | undefined {
  if (coding === "signed") return BigInt.asIntN(width, raw) === raw ? BigInt.asUintN(width, raw) : undefined;
  if (coding === "sign-magnitude") {
    const [magnitude, signBit] = [raw < 0n ? -raw : raw, 1n << BigInt(width - 1)];
    return magnitude >= signBit ? undefined : raw < 0n ? signBit | magnitude : magnitude;
  }
  const bits = coding === "bcd" && raw >= 0n ? BigInt(`0x${raw}`) : raw;
  return BigInt.asUintN(width, bits) === bits ? bits : undefined;
}

const PLACES = 40;

/** A decimal × 10^40, which keeps every digit of a 64-bit integer. */
function fixedPoint(text: string): bigint {
  const [, sign = "", whole = "", fraction = "", power = "0"] = /^([+-]?)(\d*)\.?(\d*)(?:e(.+))?$/.exec(text) ?? [];
  const [digits, shift] = [BigInt(`${sign}0${whole}${fraction}`), PLACES + Number(power) - fraction.length];
  return shift >= 0 ? digits * 10n ** BigInt(shift) : digits / 10n ** BigInt(-shift);
}

/** The count of steps that is nearest to the value. */
function stepsOf(value: string, { scale, offset }: NumberPoint, power: number): bigint {
  const distance = (fixedPoint(value) - fixedPoint(String(offset))) * 10n ** BigInt(Math.max(0, -power));
  const halves = (2n * distance) / (fixedPoint(String(scale)) * 10n ** BigInt(Math.max(0, power)) || 1n);
  return (halves + (halves < 0n ? -1n : 1n)) / 2n;
}

function numberRegisters(point: NumberPoint, value: unknown, field: Field, power: number): number[] | undefined {
  const number = parseNumber(value, field);
  if (isFloat(point)) {
    const raw = (number - point.offset) / (point.scale * 10 ** power);
    return Number.isFinite(point.count === 2 ? Math.fround(raw) : raw) ? floatRegisters(raw, point) : undefined;
  }
  const text = typeof value === "string" && /^[+-]?\d+(\.\d*)?$/.test(value) ? value : String(number);
  const layout = layoutOf(point);
  const bits = bitsOf(stepsOf(text, point, power), layout);
  return bits === undefined ? undefined : integerRegisters(bits << BigInt(layout.lowestBit), point);
}

/** For each of the point's cells, the bits that are its own. */
export function ownBits(point: Point): number[] {
  if (point.kind === "register-bit") return integerRegisters(1n << BigInt(point.bit), point);
  if (point.kind !== "number" || !point.packing) return Array<number>(point.count).fill(0xffff);
  return integerRegisters(((1n << BigInt(point.packing.width)) - 1n) << BigInt(point.packing.lowestBit), point);
}

/** Cells, and which of their bits count. */
export interface Laid {
  readonly cells: readonly number[];
  readonly masks: readonly number[];
}

/** A float's NaN, the point's first no-value code, or digits above 9. Nothing if it has no way to say "no value". */
function noValue(point: RegisterPoint, field: Field): Laid | undefined {
  const whole = (cells: number[]): Laid => ({ cells, masks: cells.map(() => 0xffff) });
  if (isFloat(point)) return whole(Array<number>(point.count).fill(0xffff));
  const packing = point.kind === "number" ? point.packing : undefined;
  const [[own], [code]] = [packing?.noValues ?? [], point.noValues];
  if (packing && own !== undefined)
    return { cells: integerRegisters(BigInt(own) << BigInt(packing.lowestBit), point), masks: ownBits(point) };
  if (code !== undefined)
    return whole(point.kind === "text" ? textRegisters(String(code), point, field) : integerRegisters(BigInt(code), point));
  return packing?.coding === "bcd" && packing.width >= 4 ? { cells: ownBits(point), masks: ownBits(point) } : undefined;
}

/** The cells with which the point reads as `given`, which may be one of its texts or `null`, while its exponent holds `power`. */
export function layOut(point: Point, given: unknown, field: Field, power = 0): Laid {
  const none = given === null && point.kind !== "boolean" ? noValue(point, field) : undefined;
  if (none) return none;
  const value = [...(point.texts ?? [])].find(([, text]) => text === given)?.[0] ?? given;
  const masks = ownBits(point);
  if (point.kind === "boolean") return { cells: [Number(parseBoolean(value, field))], masks };
  if (point.kind === "register-bit") return { cells: parseBoolean(value, field) ? masks : [0], masks };
  const cells = point.kind === "text" ? textRegisters(parseText(value, field), point, field) : numberRegisters(point, value, field, power);
  if (!cells) throw new DconError(field.blame, t`${field.name} is ${quote(given)}, which does not fit this point's type`);
  return { cells, masks };
}

/** The number in the cells of a point that holds an exponent. */
export function numberIn(point: NumberPoint, cells: readonly number[]): number {
  const bytes = inWireOrder(Buffer.from(cells.flatMap((cell) => [cell >> 8, cell & 0xff])), point);
  if (isFloat(point)) return (point.count === 2 ? bytes.readFloatBE() : bytes.readDoubleBE()) * point.scale + point.offset;
  const { coding, lowestBit, width } = layoutOf(point);
  const bits = BigInt.asUintN(width, BigInt(`0x${bytes.toString("hex")}`) >> BigInt(lowestBit));
  const magnitude = BigInt.asUintN(width - 1, bits);
  const raw = {
    unsigned: bits,
    signed: BigInt.asIntN(width, bits),
    bcd: bits.toString(16),
    "sign-magnitude": magnitude === bits ? bits : -magnitude,
  };
  return Number(raw[coding]) * point.scale + point.offset;
}
