// Finds signs of a calculation in free text. Nothing here is evaluated: a sign only leads to a question.
import type { ImportedPoint } from "../contract";

const anyOf = (...patterns: RegExp[]): RegExp => new RegExp(patterns.map(({ source }) => source).join("|"), "iu");

/** 0-100, 4~20, -40 to 125. */
const RANGE = /(?<![\d.,])-?\d[\d.,]{0,15} ?(?:-|~|…|\.{2,3}|to|至|到) ?[+-]?\d[\d.,]{0,15}/gi;
/** The numbers in "0=off; 10: fault". */
const CODE = /(?<![\d.,])\d{1,10} ?[=:] ?(?=\p{L})/gu;
/** The digits in L1 and CO2 are no numbers, but those in x10 are. */
const NUMBER = /(?<![a-wyz\d.,])\d+([.,]\d+)?/gi;

const CALCULATION = anyOf(
  // *2, ÷ 4, x10, /100, 10^-1
  /[×*÷] ?-?\d|(?<![a-z\d])x ?(10+(?!\d)|0[.,]\d)|\/ ?10+(?![\da-z/])|10 ?\^/,
  // raw / 4, x - 40
  /\b(raw|value) ?[/+-] ?\d|\bx ?[/+] ?\d|\bx - ?\d/,
  // 10 = 1 Hz
  /^\d+ ?= ?\d[\d.,]* ?[^\s\d;,]*$/,
  // 1 digit = 5 mV, 5 mV per bit, unit: 0.5 K, (10Wh)
  /\b1 ?(digit|lsb|count|bit) ?= ?\d|\d[^\d/]{0,6}(\/|per )(digit|lsb|count|bit)\b/,
  /(\b(units?( of)?|resolution|step)|单位|分辨率)[ :=]{0,3}(0[.,]\d|10)|[([]10+ ?[km]?(W|Wh|VA|var|V|A)[)\]]/u,
  // 0.1 V, 0,01
  /(?<![\d.,])0[.,]0*1(?!\d)/,
  /\b(divid|divis(or|ion)|multipl(y|ie)|subtract|tenths?\b|hundredths?\b|thousandths?\b|decimal (place|point)|decimals\b)/,
  /\b(scal(e|ed|ing)|(?<!power )factor|gain|offset|times|minus|steps? of)\b[ :=(]{0,3}(by |of )?-?\d/,
  /除以|乘以|[除乘] ?\d|放大|缩小|扩大|\d ?倍|小数|减去|偏移量?[ :]?-?\d/u,
);

/** 0-1000 = 0-100 %. */
const RANGE_FOR_RANGE = new RegExp(`${RANGE.source} ?(=|->|→|对应) ?${RANGE.source}`, "i");
/** In whatever language, a remark that scales is likely to name 10, 100 or 1000, or to be written as a call. */
const LIKELY_FACTOR = anyOf(/(?<![a-z\d.,_/-])10+(?![\d%]| %| default|[.,]\d)/, /^[a-z_.]+\(-?[\d.]/);

/** The digits that belong to a unit: 1/min, l/100km, m3, s^-1, CO2, PM2.5. */
const DIGITS_OF_UNITS = /^1(?![\d.,e^])|\/ ?100 ?(km|ml|g)\b|(?<=[a-wyz])\^?-?[1-4](?![\d.,])|PM ?(2[.,]5|10)/gi;

const normalised = (text: string): string => text.normalize("NFKC").replace(/[−–]/g, "-");
const withoutRangesAndCodes = (text: string): string => normalised(text).replace(RANGE, " ").replace(CODE, " ");

/** Whether a name or a title states a calculation. A bare number is common in these, so it does not count. */
export function statesCalculation(text: string): boolean {
  return RANGE_FOR_RANGE.test(normalised(text)) || CALCULATION.test(withoutRangesAndCodes(text));
}

/** Whether a remark may state a calculation. Here a bare 10, 100 or 1000 counts too. */
export function mentionsFactor(text: string): boolean {
  return statesCalculation(text) || LIKELY_FACTOR.test(withoutRangesAndCodes(text));
}

/** A unit is plain if it has no sign, and no number but those that units have. Some lists put "0=off;1=on" in its place. */
export function isPlainUnit(unit: string): boolean {
  if (statesCalculation(unit)) return false;
  return normalised(unit).search(CODE) === 0 || !/\d|^-/.test(withoutRangesAndCodes(unit).replace(DIGITS_OF_UNITS, ""));
}

/** Whether the text only repeats what the point does, as "divide by 100" does for the scale 0.01. */
export function repeatsScaling(text: string, { scale = 1, offset = 0 }: ImportedPoint): boolean {
  const numbers = (withoutRangesAndCodes(text).match(NUMBER) ?? []).map((digits) => Number(digits.replace(",", ".")));
  // Only a scale below 1 can be confirmed in this way: beside "divide by 100", the scale 100 is the wrong way round.
  const isScale = (number: number): boolean => scale > 0 && scale < 1 && (number === scale || 1 / number === scale);
  return numbers.length > 0 && numbers.every((number) => isScale(number) || (offset !== 0 && number === Math.abs(offset)));
}
