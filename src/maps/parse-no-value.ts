import { DATA_TYPES, decodeValue, encodeValue, wordsPerValue, type RegisterFormat, type RegisterValue } from "../protocol/register-data";
import { isBlank, parseInteger, parseList, parseNumber, setting, type Field, type Parser } from "../values";
import { pack, packedRange } from "./packing";
import type { Packing, Row } from "./types";

/** A comma between digits is a decimal comma, so it divides a list only before a space or a hex number. */
const SEPARATOR = /;|,(?=\s|0x)/i;

/** Manuals give a no-value code in hex as a bit pattern, so 0x8000 is an int16's -32768. */
const isPattern = (value: unknown): boolean => typeof value === "string" && /^\s*0x/i.test(value);

/** A row's `noValue` is one code, an array of them, or for a number a text such as `0x7FFF, 0x8000`. */
function eachCode<T>({ noValue }: Row, format: RegisterFormat, parse: Parser<T>): T[] {
  if (isBlank(noValue)) return [];
  const isList = typeof noValue === "string" && format.dataType !== "string" && SEPARATOR.test(noValue.trim());
  const codes: unknown = isList ? noValue.split(SEPARATOR) : noValue;
  return Array.isArray(codes) ? parseList(codes, setting("noValue"), parse) : [parse(codes, setting("noValue"))];
}

export function noValuesOf(row: Row, format: RegisterFormat): RegisterValue[] {
  return eachCode(row, format, (value, field) => {
    const unsigned = format.dataType !== "string" && DATA_TYPES.find((type) => type === `uint${16 * wordsPerValue(format)}`);
    return decodeValue(encodeValue(value, field, isPattern(value) && unsigned ? { ...format, dataType: unsigned } : format), format);
  });
}

type Coding = Pick<Packing, "coding" | "width">;

const rangeFor = (value: unknown, coding: Coding): [number, number] =>
  isPattern(value) ? [0, 2 ** coding.width - 1] : packedRange(coding);

function patternOf(value: unknown, field: Field, coding: Coding): number {
  const number = parseInteger(value, field, ...rangeFor(value, coding));
  return isPattern(value) ? number : pack(number, coding);
}

/** A code that fits the point's own bits is one of theirs. A larger one, such as 0xFFFF for a byte, is one of the whole registers. */
export function packedNoValuesOf(row: Row, format: RegisterFormat, own: Coding): { own: number[]; whole: number[] } {
  const codes = { own: [] as number[], whole: [] as number[] };
  eachCode(row, format, (value, field) => {
    const [[min, max], number] = [rangeFor(value, own), parseNumber(value, field)];
    if (number >= min && number <= max) codes.own.push(patternOf(value, field, own));
    else codes.whole.push(patternOf(value, field, { coding: own.coding, width: 16 * wordsPerValue(format) }));
  });
  return codes;
}
