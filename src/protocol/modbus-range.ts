import { t } from "../text";
import { parseInteger, refuse, shortText, type Field } from "../values";

export const NUMBERINGS = ["offset", "reference"] as const;
export type Numbering = (typeof NUMBERINGS)[number];

/** The four Modbus tables, by the function code that reads each. */
export type Table = 1 | 2 | 3 | 4;

export const TABLE_SIZE = 0x10000;
export const MOST_BITS_READ = 2000;
export const MOST_BITS_WRITTEN = 1968;
export const MOST_REGISTERS_READ = 125;
export const MOST_REGISTERS_WRITTEN = 123;

/** The leading digit of a table's reference numbers. */
const REFERENCE_DIGIT: Readonly<Record<Table, number>> = { 1: 0, 2: 1, 3: 4, 4: 3 };

/** The wire offset of a start in either numbering. References have five digits (40001) or six (400001). */
export function parseStart(value: unknown, field: Field, numbering: Numbering, table: Table): number {
  if (numbering === "offset") return parseInteger(value, field, 0, TABLE_SIZE - 1);
  const text = shortText(value, field);
  const digits = typeof text === "string" || typeof text === "number" ? String(text).trim().padStart(5, "0") : "";
  const digit = REFERENCE_DIGIT[table];
  const number = /^\d{5,6}$/.test(digits) && digits.startsWith(String(digit)) ? Number(digits.slice(1)) : 0;
  if (number >= 1 && number <= TABLE_SIZE) return number - 1;
  throw refuse(field, text, t`a reference number from ${digit}0001 to ${digit}9999, or from ${digit}00001 to ${digit}65536`);
}

/** A wire offset as the user would write it. */
export function showStart(offset: number, numbering: Numbering, table: Table): string {
  return numbering === "offset" ? String(offset) : `${REFERENCE_DIGIT[table]}${String(offset + 1).padStart(4, "0")}`;
}

/** How many values of `width` cells fit in one request from `start`, given the function's `limit` in cells. */
export function mostValues(start: number, width: number, limit: number): number {
  return Math.floor(Math.min(limit, TABLE_SIZE - start) / width);
}
