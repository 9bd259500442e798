import { parseInteger, parseNumber, type Field } from "../values";

export const DATA_TYPES = ["uint16", "int16", "uint32", "int32", "float32"] as const;
export const WORD_ORDERS = ["ABCD", "CDAB", "BADC", "DCBA"] as const;

/** How numbers are laid out in Modbus registers. A is the most significant byte. */
export interface RegisterFormat {
  readonly dataType: (typeof DATA_TYPES)[number];
  readonly order: (typeof WORD_ORDERS)[number];
}

/** As a read gives it, which is a little above its exact value. */
const LARGEST_FLOAT32 = 3.4028235e38;
const INTEGER_RANGES = {
  uint16: [0, 0xffff],
  int16: [-0x8000, 0x7fff],
  uint32: [0, 0xffffffff],
  int32: [-0x80000000, 0x7fffffff],
} as const;

export function wordsPerValue({ dataType }: RegisterFormat): 1 | 2 {
  return dataType === "uint16" || dataType === "int16" ? 1 : 2;
}

/** Its own inverse. A 16-bit value has no words to swap, only bytes. */
function reorder(words: readonly number[], { order }: RegisterFormat): number[] {
  const ordered = order === "CDAB" || order === "DCBA" ? words.toReversed() : [...words];
  return order === "BADC" || order === "DCBA" ? ordered.map((word) => ((word & 0xff) << 8) | (word >>> 8)) : ordered;
}

export function encodeValue(value: unknown, field: Field, format: RegisterFormat): number[] {
  const view = new DataView(new ArrayBuffer(4));
  if (format.dataType === "float32") {
    view.setFloat32(0, parseNumber(value, field, -LARGEST_FLOAT32, LARGEST_FLOAT32));
  } else {
    const [min, max] = INTEGER_RANGES[format.dataType];
    view.setUint32(0, parseInteger(value, field, min, max));
  }
  return reorder([view.getUint16(0), view.getUint16(2)].slice(-wordsPerValue(format)), format);
}

/** The fewest digits that give the same float32, so that 0.1 does not read as 0.10000000149. */
function shortestFloat(value: number): number {
  for (let digits = 1; digits < 10 && Number.isFinite(value); digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

function decodeValue(words: readonly number[], format: RegisterFormat): number {
  const raw = reorder(words, format).reduce((high, low) => high * 0x10000 + low);
  if (format.dataType === "int16") return (raw << 16) >> 16;
  if (format.dataType === "int32") return raw | 0;
  if (format.dataType !== "float32") return raw;
  const view = new DataView(new ArrayBuffer(4));
  view.setUint32(0, raw);
  return shortestFloat(view.getFloat32(0));
}

export function decodeValues(words: readonly number[], format: RegisterFormat): number[] {
  const width = wordsPerValue(format);
  return Array.from({ length: words.length / width }, (_, index) => decodeValue(words.slice(index * width, (index + 1) * width), format));
}
