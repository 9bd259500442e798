import { fullScale, type Range } from "../../catalog/ranges";
import type { Format, Measurement, Quality } from "../readings";

const MARKERS: Readonly<Record<string, Quality>> = {
  "+8888.8": "open",
  "-8888.8": "open",
  "+888888": "open",
  "-888888": "open",
  "+9999.9": "over-range",
  "+999999": "over-range",
  "+9999": "over-range",
  "-9999.9": "under-range",
  "-999999": "under-range",
  "-9999": "under-range",
  "-000000": "under-range",
  "-0000": "under-range",
};

/** Any other width is a field that has lost or gained a character. */
const WIDTHS = [5, 6, 7, 8, 10];
/** No percentage comes near this unless it is a marker (`+999.99`). */
const PERCENT_MARKER = 999;

function splitDecimal(data: string): string[] | undefined {
  // The open-wire marker may come without the sign that starts every other field.
  const signed = data.replace(/(?<![+-])8888\.8/g, "+8888.8");
  const fields = signed.match(/ {7}|[+-][\d.]+/gy) ?? [];
  const valid = (field: string): boolean =>
    field.trim() === "" || field in MARKERS || (WIDTHS.includes(field.length) && /^.\d+\.\d*$/.test(field));
  return fields.join("") === signed && fields.every(valid) ? fields : undefined;
}

function splitHex(data: string, count: number): string[] | undefined {
  return [/ {4}|[0-9A-F]{4}/gy, / {7}|[0-9A-F]{4}/gy]
    .map((pattern) => data.match(pattern) ?? [])
    .find((fields) => fields.length === count && fields.join("") === data);
}

/**
 * Splits a reply into exactly `count` fields, or gives undefined: a value must never land on another channel. A disabled channel is a
 * field of spaces.
 */
export function splitFields(reply: string, format: Format, count: number): string[] | undefined {
  if (!reply.startsWith(">")) return undefined;
  const split = (data: string): string[] | undefined => (format === "hex" ? splitHex(data, count) : splitDecimal(data));
  const fields = split(reply.slice(1)) ?? (reply[1] === " " ? split(reply.slice(2)) : undefined);
  return fields?.length === count ? fields : undefined;
}

/** The quality that a field stands for if it is blank or a fault marker. Undefined for a measurement. */
export function markerOf(field: string): Quality | undefined {
  return field.trim() === "" ? "disabled" : MARKERS[field];
}

/** Adding zero turns the -0 of `-00.000` into 0. */
const rounded = (value: number, step: number): number => Number(value.toFixed(Math.max(0, Math.ceil(-Math.log10(step))))) + 0;

/** Converts a fraction of full scale to an engineering value, rounded to the resolution `step`. */
function fromShare(share: number, step: number, range: Range): number {
  const span = range.unsigned ? range.high - range.low : fullScale(range);
  return rounded((range.unsigned ? range.low : 0) + share * span, step * span);
}

export function fromEngineering(field: string): Measurement {
  return { value: Number(field) + 0, quality: "ok" };
}

export function fromPercent(field: string, range: Range): Measurement {
  const percent = Number(field);
  if (Math.abs(percent) > PERCENT_MARKER) return { value: null, quality: percent > 0 ? "over-range" : "under-range" };
  return { value: fromShare(percent / 100, 1e-5, range), quality: "ok" };
}

/** `faults` are the hex codes with which a temperature input reports over and under range, as for a broken wire. */
export function fromHex(field: string, range: Range, faults: readonly (readonly [over: number, under: number])[]): Measurement {
  const code = parseInt(field, 16);
  if (range.unit === "°C") {
    if (faults.some(([over]) => over === code)) return { value: null, quality: "over-range" };
    if (faults.some(([, under]) => under === code)) return { value: null, quality: "under-range" };
  }
  const atLimit = range.unsigned ? code === 0 || code === 0xffff : code === 0x7fff || code === 0x8000;
  const share = range.unsigned ? code / 0xffff : ((code << 16) >> 16) / 0x8000;
  return { value: fromShare(share, 1 / 0x10000, range), quality: atLimit ? "at-limit" : "ok" };
}

/** Formats a sign, `digits` digits and a point, with at least `wholeDigits` digits before the point: `+05.000`. */
export function formatFixed(value: number, digits: number, wholeDigits: number): string {
  const decimals = Math.max(0, digits - wholeDigits);
  const magnitude = Math.abs(value).toFixed(decimals) + (decimals === 0 ? "." : "");
  if (magnitude.length > digits + 1 && decimals > 0) return formatFixed(value, digits, wholeDigits + 1);
  return (value < 0 && Number(magnitude) > 0 ? "-" : "+") + magnitude.padStart(digits + 1, "0");
}
