// The keys of a row that only a number has.
import { wordsPerValue, type DataType, type RegisterFormat } from "../protocol/register-data";
import { t } from "../text";
import { isBlank, parseNumber, refuse, setting, type Field } from "../values";
import { noValuesOf, packedNoValuesOf } from "./parse-no-value";
import { optional, trimmed, wrong } from "./row-keys";
import type { NumberPoint, Packing, PointType, Range, Row, RowKey } from "./types";

export const NUMBER_KEYS: readonly RowKey[] = ["bits", "exponent", "validMin", "validMax", "min", "max"];

const CODINGS: Readonly<Partial<Record<PointType, Packing["coding"]>>> = {
  uint16: "unsigned",
  uint32: "unsigned",
  int16: "signed",
  int32: "signed",
  bcd16: "bcd",
  bcd32: "bcd",
  sm16: "sign-magnitude",
  sm32: "sign-magnitude",
};

/** The type as which the point's registers are read. A packed number is taken out of an unsigned integer. */
export function carrierOf(type: PointType, row: Row): DataType {
  if (type === "bcd16" || type === "sm16") return "uint16";
  if (type === "bcd32" || type === "sm32") return "uint32";
  if (isBlank(row.bits)) return type;
  if (!CODINGS[type]) throw wrong(t`only a 16-bit or 32-bit integer can have bits`);
  return type.endsWith("16") ? "uint16" : "uint32";
}

export function scalingOf(row: Row): { scale: number; offset: number } {
  const scale = optional(row, "scale", parseNumber) ?? 1;
  if (scale === 0) throw refuse(setting("scale"), row.scale, t`a number other than 0`);
  return { scale, offset: optional(row, "offset", parseNumber) ?? 0 };
}

/** Takes `8-15`, also from the high end, or one bit's number. */
function parseBits(value: unknown, field: Field, available: number): Pick<Packing, "lowestBit" | "width"> {
  const [, first, last = first] = /^(\d+)(?:\s*(?:[-–:]|\.\.)\s*(\d+))?$/.exec(trimmed(value, field)) ?? [];
  const [low, high] = [Math.min(Number(first), Number(last)), Math.max(Number(first), Number(last))];
  if (!(high < available)) throw refuse(field, value, t`a range of bits within 0-${available - 1}, such as 8-15`);
  return { lowestBit: low, width: high - low + 1 };
}

function rangeOf(row: Row, minKey: RowKey, maxKey: RowKey): Range | undefined {
  const [min, max] = [optional(row, minKey, parseNumber), optional(row, maxKey, parseNumber)];
  if (min === undefined && max === undefined) return undefined;
  const range = { min: min ?? -Infinity, max: max ?? Infinity };
  if (range.min > range.max) throw wrong(t`${minKey} is above ${maxKey}`);
  return range;
}

function packingOf(row: Row, type: PointType, format: RegisterFormat): Pick<NumberPoint, "packing" | "noValues"> {
  const coding = CODINGS[type];
  const available = 16 * wordsPerValue(format);
  const bits = optional(row, "bits", (value, field) => parseBits(value, field, available));
  if (!coding || (!bits && type === format.dataType)) return { packing: undefined, noValues: noValuesOf(row, format) };
  const own = { coding, ...(bits ?? { lowestBit: 0, width: available }) };
  const codes = packedNoValuesOf(row, format, own);
  return { packing: { ...own, noValues: codes.own }, noValues: codes.whole };
}

type NumberKeys = Pick<NumberPoint, "scale" | "offset" | "packing" | "noValues" | "exponent" | "valid" | "limits">;

export function numberKeysOf(row: Row, type: PointType, format: RegisterFormat): NumberKeys {
  return {
    ...packingOf(row, type, format),
    ...scalingOf(row),
    exponent: optional(row, "exponent", (value, field) => ({ name: trimmed(value, field), inReach: false })),
    valid: rangeOf(row, "validMin", "validMax"),
    limits: rangeOf(row, "min", "max"),
  };
}
