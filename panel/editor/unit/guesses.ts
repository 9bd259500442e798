// What registers may mean. Pure functions.
import {
  decodeValue,
  isInteger,
  WORD_ORDERS,
  wordsPerValue,
  type DataType,
  type RegisterFormat,
  type RegisterValue,
} from "../../../src/protocol/register-data";
import { parseWanted } from "./wanted";

/** One way to read the registers from some offset on. */
export interface Guess {
  readonly format: RegisterFormat;
  readonly value: RegisterValue;
  /** What makes it the value that the user looks for. */
  readonly scale?: number;
  /** The unit that the user has typed after it. */
  readonly unit?: string;
}

const WIDE_TYPES: readonly DataType[] = ["float32", "uint32", "int32", "float64", "uint64", "int64"];
/** The magnitudes that instruments show. Bytes in a wrong order mostly fall far outside. */
const [SMALLEST, LARGEST] = [1e-3, 1e7];
const SCALES = [1, 0.1, 0.01, 0.001];
/** A live value has moved a little since the user read it off the device. */
const TOLERANCE = 0.02;
const SHORTEST_LIKELY_TEXT = 6;

const isPrintable = (byte: number): boolean => byte >= 0x20 && byte < 0x7f;

/** The registers up to the end of the text that starts in the first. */
function textLength(words: readonly number[]): number {
  const end = words.findIndex((word) => !isPrintable(word >> 8) || !isPrintable(word & 0xff));
  const last = words[end];
  if (last === undefined) return words.length;
  const endsInNul = (last >> 8 === 0 || (last & 0xff) === 0) && isPrintable((last >> 8) | (last & 0xff));
  return end + Number(endsInNul);
}

/** Every type and order that begins at the first of `words` and fits in them. */
export function guessesAt(words: readonly number[]): Guess[] {
  const length = textLength(words);
  const formats: RegisterFormat[] = [
    { dataType: "uint16", order: "ABCD" },
    { dataType: "int16", order: "ABCD" },
    ...(length > 0 ? (["ABCD", "BADC"] as const).map((order) => ({ dataType: "string" as const, order, length })) : []),
    ...WIDE_TYPES.flatMap((dataType) => WORD_ORDERS.map((order) => ({ dataType, order }))),
  ];
  return formats
    .filter((format) => wordsPerValue(format) <= words.length)
    .map((format) => ({ format, value: decodeValue(words.slice(0, wordsPerValue(format)), format) }));
}

/** Signed and unsigned agree on a value that is not negative, so one of them stands for both. */
const isRepeat = ({ format, value }: Guess): boolean => format.dataType.startsWith("int") && Number(value) >= 0;

export function isLikely(guess: Guess): boolean {
  const { dataType, order } = guess.format;
  const size = Math.abs(Number(guess.value));
  if (isRepeat(guess)) return false;
  if (dataType === "string") return order === "ABCD" && String(guess.value).length >= SHORTEST_LIKELY_TEXT;
  if (!isInteger(dataType)) return size >= SMALLEST && size < LARGEST && (dataType === "float32" || order === "ABCD" || order === "CDAB");
  return dataType.endsWith("16") || (dataType.endsWith("32") && (order === "ABCD" || order === "CDAB") && size > 0xffff && size < LARGEST);
}

/** Those that are near the number `wanted`, an integer also in tenths to thousandths, or that contain it as text. */
export function matching(guesses: readonly Guess[], wanted: string): Guess[] {
  const { text, numbers, unit } = parseWanted(wanted);
  return guesses.flatMap((guess) => {
    const { format, value } = guess;
    if (format.dataType === "string") return String(value).toLowerCase().includes(text.toLowerCase()) ? guess : [];
    const isNear = (scale: number): boolean =>
      numbers.some((target) => Math.abs(Number(value) * scale - target) <= Math.abs(target) * TOLERANCE);
    const scale = (isInteger(format.dataType) ? SCALES : [1]).find(isNear);
    return scale === undefined || isRepeat(guess) ? [] : { ...guess, ...(scale !== 1 && { scale }), ...(unit && { unit }) };
  });
}

export function showGuess({ format, value }: Guess): string {
  if (format.dataType === "string") return `“${value}”`;
  if (typeof value === "string" || isInteger(format.dataType) || value === 0 || !Number.isFinite(value)) return String(value);
  const size = Math.abs(value);
  return size >= SMALLEST && size < LARGEST ? String(Number(value.toPrecision(8))) : value.toExponential(2);
}

export const showFormat = ({ dataType, order }: RegisterFormat): string => (dataType.endsWith("16") ? dataType : `${dataType} ${order}`);
