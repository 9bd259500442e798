import { t } from "../text";
import { asText, parseInteger, parseNumber, parseText, refuse, shortText, type Field } from "../values";

export const DATA_TYPES = ["uint16", "int16", "uint32", "int32", "float32", "uint64", "int64", "float64", "string"] as const;
export const WORD_ORDERS = ["ABCD", "CDAB", "BADC", "DCBA"] as const;

export type DataType = (typeof DATA_TYPES)[number];
export type WordOrder = (typeof WORD_ORDERS)[number];

/** How values are laid out in Modbus registers. A is the most significant byte. */
export interface RegisterFormat {
  readonly dataType: DataType;
  readonly order: WordOrder;
  /** A string's registers. */
  readonly length?: number;
}

/** Text is a string's value, or the digits of an integer that a number would round. */
export type RegisterValue = number | string;

/** The largest float32 as a read gives it, which is a little above its exact value. */
export const LARGEST_FLOAT32 = 3.4028235e38;
/** Up to here a number holds every integer. */
export const LARGEST_EXACT = 2n ** 53n;
/** Above this, rounding away floating-point error would round away a real fraction too. */
const LARGEST_ROUNDED = 1e12;

const WORDS = { uint16: 1, int16: 1, uint32: 2, int32: 2, float32: 2, uint64: 4, int64: 4, float64: 4 } as const;

export function wordsPerValue({ dataType, length = 1 }: Omit<RegisterFormat, "order">): number {
  return dataType === "string" ? length : WORDS[dataType];
}

export function isInteger(dataType: DataType): boolean {
  return dataType.includes("int");
}

export function integerRange(format: RegisterFormat): [min: bigint, max: bigint] {
  const values = 1n << BigInt(16 * wordsPerValue(format));
  return format.dataType.startsWith("u") ? [0n, values - 1n] : [-values / 2n, values / 2n - 1n];
}

/**
 * Converts between the device's order and ABCD, in either direction. Text runs from its first register to its last even on devices that
 * swap the words of a number.
 */
function reorder(words: readonly number[], { dataType, order }: RegisterFormat): number[] {
  const ordered = (order === "CDAB" || order === "DCBA") && dataType !== "string" ? words.toReversed() : [...words];
  return order === "BADC" || order === "DCBA" ? ordered.map((word) => ((word & 0xff) << 8) | (word >>> 8)) : ordered;
}

function parseInteger64(given: unknown, field: Field, [min, max]: [bigint, bigint]): bigint {
  const value = shortText(given, field);
  const within = (integer: bigint): bigint => {
    if (integer >= min && integer <= max) return integer;
    throw refuse(field, value, t`a whole number from ${String(min)} to ${String(max)}`);
  };
  if (typeof value === "bigint") return within(value);
  if (typeof value === "string" && /^([+-]?\d+|0x[0-9a-f]+)$/i.test(value.trim())) return within(BigInt(value));
  const number = parseNumber(value, field);
  const largest = typeof value === "number" ? Number(LARGEST_EXACT) : Number.MAX_SAFE_INTEGER;
  if (Math.abs(number) > largest) throw refuse(field, value, t`text with all its digits, as a number beyond ±2^53 may have been rounded`);
  if (Number.isInteger(number)) return within(BigInt(number));
  if (Math.abs(number) < LARGEST_ROUNDED) return within(BigInt(parseInteger(value, field, -largest, largest)));
  throw refuse(field, value, t`a whole number from ${String(min)} to ${String(max)}`);
}

function textBytes(value: unknown, field: Field, room: number): Uint8Array {
  const bytes = new TextEncoder().encode(parseText(value, field));
  if (bytes.length > room || bytes.includes(0)) throw refuse(field, asText(value), t`text of at most ${room} bytes, with no NUL`);
  return bytes;
}

export function encodeValue(value: unknown, field: Field, format: RegisterFormat): number[] {
  const { dataType } = format;
  const width = wordsPerValue(format);
  const bytes = new Uint8Array(2 * width);
  const view = new DataView(bytes.buffer);
  if (dataType === "string") bytes.set(textBytes(value, field, bytes.length));
  else if (dataType === "float32") view.setFloat32(0, parseNumber(value, field, -LARGEST_FLOAT32, LARGEST_FLOAT32));
  else if (dataType === "float64") view.setFloat64(0, parseNumber(value, field));
  else if (width === 4) view.setBigUint64(0, parseInteger64(value, field, integerRange(format)));
  else {
    const [min, max] = integerRange(format);
    view[width === 1 ? "setUint16" : "setUint32"](0, parseInteger(value, field, Number(min), Number(max)));
  }
  const words = Array.from({ length: width }, (_, index) => view.getUint16(2 * index));
  return reorder(words, format);
}

const SMALLEST_FULL_FLOAT32 = 2 ** -126;

/** The fewest digits that give the same float32, so that 0.1 does not read as 0.10000000149. */
function shortestFloat(value: number): number {
  // A float32 holds any six digits, so a shorter form shows as six with zeros at the end. Only the very smallest hold fewer.
  for (let digits = Math.abs(value) < SMALLEST_FULL_FLOAT32 ? 1 : 6; digits < 10 && Number.isFinite(value); digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

/** UTF-8 if the bytes are that, else Latin-1, which loses none of them. */
function decodeText(all: Uint8Array): string {
  const bytes = all.includes(0) ? all.subarray(0, all.indexOf(0)) : all;
  const text = new TextDecoder().decode(bytes);
  return (text.includes("\ufffd") ? String.fromCharCode(...bytes) : text).trim();
}

/** Shared by all calls, as making a buffer takes longer than decoding a value. It holds the longest read. */
const scratch = new DataView(new ArrayBuffer(250));

export function decodeValue(words: readonly number[], format: RegisterFormat): RegisterValue {
  const ordered = format.order === "ABCD" ? words : reorder(words, format);
  for (let index = 0; index < ordered.length; index++) scratch.setUint16(2 * index, ordered[index] ?? 0);
  switch (format.dataType) {
    case "uint16":
      return scratch.getUint16(0);
    case "int16":
      return scratch.getInt16(0);
    case "uint32":
      return scratch.getUint32(0);
    case "int32":
      return scratch.getInt32(0);
    case "float32":
      return shortestFloat(scratch.getFloat32(0));
    case "float64":
      return scratch.getFloat64(0);
    case "string":
      return decodeText(new Uint8Array(scratch.buffer, 0, 2 * words.length));
    default: {
      const integer = format.dataType === "int64" ? scratch.getBigInt64(0) : scratch.getBigUint64(0);
      return integer > LARGEST_EXACT || integer < -LARGEST_EXACT ? String(integer) : Number(integer);
    }
  }
}

export function decodeValues(words: readonly number[], format: RegisterFormat): RegisterValue[] {
  const width = wordsPerValue(format);
  return Array.from({ length: words.length / width }, (_, index) => decodeValue(words.slice(index * width, (index + 1) * width), format));
}
