import { MOST_REGISTERS_READ, MOST_REGISTERS_WRITTEN, parseStart, TABLE_SIZE, type Numbering } from "../protocol/modbus-range";
import { WORD_ORDERS, wordsPerValue, type RegisterFormat, type WordOrder } from "../protocol/register-data";
import { t } from "../text";
import { isBlank, parseBoolean, parseChoice, parseInteger, parseNumber, parseRecord, refuse, setting, type Parser } from "../values";
import { encodePoint } from "./encode";
import { isPartial } from "./packing";
import { noValuesOf } from "./parse-no-value";
import { carrierOf, NUMBER_KEYS, numberKeysOf, scalingOf } from "./parse-number";
import { firstGiven, optional, required, trimmed, wrong } from "./row-keys";
import { parseTexts, valueOfText } from "./texts";
import { holdsBits, POINT_KEYS, POINT_TYPES, TABLE_NAMES, TABLES, takesWrites } from "./types";
import type { Point, PointType, PointValue, Row, TableName } from "./types";

/** The map's settings that bear on each row. */
export interface RowContext {
  readonly numbering: Numbering;
  readonly order: WordOrder;
  readonly maxCount: number;
  /** Without it, a point with `bit` or `bits` is read-only. */
  readonly bitWrites?: boolean;
}

type Common = Pick<Point, "name" | "table" | "start" | "unit" | "readable" | "writable" | "group">;

export function tableOf(row: Row): TableName {
  return optional(row, "table", (value, field) => parseChoice(value, field, TABLE_NAMES)) ?? "holding";
}

export function wireOffsetOf(row: Row, numbering: Numbering): number {
  return required(row, "start", (value, field) => parseStart(value, field, numbering, TABLES[tableOf(row)]));
}

function formatOf(row: Row, type: PointType, context: RowContext): RegisterFormat {
  const dataType = carrierOf(type, row);
  const order = optional(row, "order", (value, field) => parseChoice(value, field, WORD_ORDERS)) ?? context.order;
  const aLength: Parser<number> = (value, field) => parseInteger(value, field, 1, MOST_REGISTERS_READ);
  if (dataType === "string") return { dataType, order, length: required(row, "length", aLength) };
  const width = wordsPerValue({ dataType });
  if ((optional(row, "length", aLength) ?? width) !== width) throw refuse(setting("length"), row.length, t`${width} for ${type}`);
  return { dataType, order };
}

function refuseNumberKeys(row: Row): void {
  const { scale, offset } = scalingOf(row);
  if (scale !== 1 || offset !== 0) throw wrong(t`only a number can have a scale or an offset`);
  const key = firstGiven(row, NUMBER_KEYS);
  if (key) throw wrong(t`only a number can have ${key}`);
}

function bitTablePoint(row: Row, common: Common): Point {
  const isPlain = ["uint16", "bool", undefined].includes(optional(row, "dataType", trimmed)?.toLowerCase());
  const isSingle = (optional(row, "length", parseNumber) ?? 1) === 1;
  const key = !isPlain ? "dataType" : !isSingle ? "length" : firstGiven(row, ["bit", "bits", "noValue"]);
  if (key) throw wrong(t`a coil or a discrete input has no ${key}`);
  refuseNumberKeys(row);
  return { ...common, kind: "boolean", count: 1 };
}

function registerPoint(row: Row, common: Common, context: RowContext): Point {
  if (!isBlank(row.bit) && !isBlank(row.bits)) throw wrong(t`it has both bit and bits. Keep one`);
  const type = optional(row, "dataType", (value, field) => parseChoice(value, field, POINT_TYPES)) ?? "uint16";
  const format = formatOf(row, type, context);
  const count = wordsPerValue(format);
  if (common.start + count > TABLE_SIZE) throw wrong(t`its ${count} registers run past the end of the table`);
  if (count > context.maxCount) throw wrong(t`its ${count} registers do not fit in one read, as maxCount is ${context.maxCount}`);
  if (common.writable && count > MOST_REGISTERS_WRITTEN) throw wrong(t`its ${count} registers do not fit in one write`);
  const bit = optional(row, "bit", (value, field) => parseInteger(value, field, 0, 15));
  if (bit === undefined && type !== "string") return { ...common, count, format, kind: "number", ...numberKeysOf(row, type, format) };
  const point = { ...common, count, format, noValues: noValuesOf(row, format) };
  refuseNumberKeys(row);
  if (bit === undefined) return { ...point, kind: "text" };
  if (!type.endsWith("16")) throw wrong(t`only a 16-bit register can have a bit`);
  return { ...point, kind: "register-bit", bit };
}

function expectedOf(row: Row, point: Point): PointValue | undefined {
  return optional(row, "expect", (value, field) => {
    if (!point.readable) throw wrong(t`a point that is not readable cannot have expect`);
    if (point.kind === "number" && point.exponent) throw wrong(t`a point with an exponent cannot have expect`);
    return encodePoint(point, valueOfText(point, value, field), field).written;
  });
}

/** Checks one row by itself; `linkPoints` checks what rows say of each other. The error names the key, and the caller names the row. */
export function parsePoint(saved: unknown, context: RowContext): Point {
  const row = parseRecord(saved, setting("point"), POINT_KEYS);
  const name = required(row, "name", trimmed);
  const table = tableOf(row);
  const common = {
    name,
    table,
    start: wireOffsetOf(row, context.numbering),
    unit: optional(row, "unit", trimmed) ?? null,
    readable: optional(row, "readable", parseBoolean) ?? true,
    writable: optional(row, "writable", parseBoolean) === true && takesWrites(table),
    group: optional(row, "group", trimmed),
  };
  let point = holdsBits(table) ? bitTablePoint(row, common) : registerPoint(row, common, context);
  if (isPartial(point) && !(context.bitWrites && point.readable)) point = { ...point, writable: false };
  const texts = optional(row, "texts", (value, field) => parseTexts(value, field, point.kind !== "number"));
  if (texts && point.kind === "text") throw wrong(t`a string has no texts`);
  if (texts) point = { ...point, texts };
  const expect = expectedOf(row, point);
  return expect === undefined ? point : { ...point, expect };
}
