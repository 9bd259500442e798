import { DconError } from "../errors";
import { MOST_REGISTERS_READ, MOST_REGISTERS_WRITTEN, parseStart, TABLE_SIZE, type Numbering } from "../protocol/modbus-range";
import {
  DATA_TYPES,
  decodeValue,
  encodeValue,
  WORD_ORDERS,
  wordsPerValue,
  type RegisterFormat,
  type RegisterValue,
  type WordOrder,
} from "../protocol/register-data";
import { t, type Text } from "../text";
import {
  isBlank,
  parseBoolean,
  parseChoice,
  parseInteger,
  parseNumber,
  parseRecord,
  parseText,
  refuse,
  setting,
  type Field,
  type Parser,
} from "../values";
import { holdsBits, ROW_KEYS, TABLE_NAMES, TABLES, takesWrites, type Point, type Row, type RowKey, type TableName } from "./types";

/** The map's settings that bear on each row. */
export interface RowContext {
  readonly numbering: Numbering;
  readonly order: WordOrder;
  readonly maxCount: number;
}

const wrong = (text: Text): DconError => new DconError("BAD_CONFIG", text);
const trimmed: Parser<string> = (value, field) => parseText(value, field).trim();

function optional<T>(row: Row, key: RowKey, parse: Parser<T>): T | undefined {
  return isBlank(row[key]) ? undefined : parse(row[key], setting(key));
}

function required<T>(row: Row, key: RowKey, parse: Parser<T>): T {
  if (isBlank(row[key])) throw wrong(t`${key} is not set`);
  return parse(row[key], setting(key));
}

export function tableOf(row: Row): TableName {
  return optional(row, "table", (value, field) => parseChoice(value, field, TABLE_NAMES)) ?? "holding";
}

export function wireOffsetOf(row: Row, numbering: Numbering): number {
  return required(row, "start", (value, field) => parseStart(value, field, numbering, TABLES[tableOf(row)]));
}

function formatOf(row: Row, context: RowContext): RegisterFormat {
  const dataType = optional(row, "dataType", (value, field) => parseChoice(value, field, DATA_TYPES)) ?? "uint16";
  const order = optional(row, "order", (value, field) => parseChoice(value, field, WORD_ORDERS)) ?? context.order;
  const aLength: Parser<number> = (value, field) => parseInteger(value, field, 1, MOST_REGISTERS_READ);
  if (dataType === "string") return { dataType, order, length: required(row, "length", aLength) };
  const width = wordsPerValue({ dataType });
  if ((optional(row, "length", aLength) ?? width) !== width) throw refuse(setting("length"), row.length, t`${width} for ${dataType}`);
  return { dataType, order };
}

/** Parses the raw value that means "no value". Manuals give it in hex as a bit pattern, so 0x8000 is an int16's -32768. */
function parseNoValue(value: unknown, field: Field, format: RegisterFormat): RegisterValue {
  const isPattern = format.dataType !== "string" && typeof value === "string" && /^\s*0x/i.test(value);
  const unsigned = DATA_TYPES.find((type) => type === `uint${16 * wordsPerValue(format)}`);
  return decodeValue(encodeValue(value, field, isPattern && unsigned ? { ...format, dataType: unsigned } : format), format);
}

function scalingOf(row: Row): { scale: number; offset: number } {
  const scale = optional(row, "scale", parseNumber) ?? 1;
  if (scale === 0) throw refuse(setting("scale"), row.scale, t`a number other than 0`);
  return { scale, offset: optional(row, "offset", parseNumber) ?? 0 };
}

function refuseScaling(row: Row): void {
  const { scale, offset } = scalingOf(row);
  if (scale !== 1 || offset !== 0) throw wrong(t`only a number can have a scale or an offset`);
}

function refuseRegisterKeys(row: Row): void {
  const isPlain = ["uint16", "bool", undefined].includes(optional(row, "dataType", trimmed)?.toLowerCase());
  const isSingle = (optional(row, "length", parseNumber) ?? 1) === 1;
  const key = !isPlain ? "dataType" : !isSingle ? "length" : (["bit", "noValue"] as const).find((each) => !isBlank(row[each]));
  if (key) throw wrong(t`a coil or a discrete input has no ${key}`);
}

/** Checks one row. The error names the key, and leaves it to the caller to name the row. */
export function parsePoint(saved: unknown, context: RowContext): Point {
  const row = parseRecord(saved, setting("point"), ROW_KEYS);
  const name = required(row, "name", trimmed);
  const table = tableOf(row);
  const start = wireOffsetOf(row, context.numbering);
  const writable = optional(row, "writable", parseBoolean) === true && takesWrites(table);
  const named = { name, table, start, writable, unit: optional(row, "unit", trimmed) ?? null };
  if (holdsBits(table)) {
    refuseRegisterKeys(row);
    refuseScaling(row);
    return { ...named, kind: "boolean", count: 1 };
  }

  const format = formatOf(row, context);
  const count = wordsPerValue(format);
  if (start + count > TABLE_SIZE) throw wrong(t`its ${count} registers run past the end of the table`);
  if (count > context.maxCount) throw wrong(t`its ${count} registers do not fit in one read, as maxCount is ${context.maxCount}`);
  if (writable && count > MOST_REGISTERS_WRITTEN) throw wrong(t`its ${count} registers do not fit in one write`);
  const noValue = optional(row, "noValue", (value, field) => parseNoValue(value, field, format));
  const point = { ...named, count, format, noValue };
  const bit = optional(row, "bit", (value, field) => parseInteger(value, field, 0, 15));
  if (bit === undefined && format.dataType !== "string") return { ...point, kind: "number", ...scalingOf(row) };
  refuseScaling(row);
  if (bit === undefined) return { ...point, kind: "text" };
  if (!format.dataType.endsWith("16")) throw wrong(t`only a 16-bit register can have a bit`);
  return { ...point, kind: "register-bit", bit, writable: false };
}
