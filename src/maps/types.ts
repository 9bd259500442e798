import type { Table } from "../protocol/modbus-range";
import type { RegisterFormat, RegisterValue } from "../protocol/register-data";

export const TABLE_NAMES = ["holding", "input", "coil", "discrete"] as const;
export type TableName = (typeof TABLE_NAMES)[number];

/** The function code that reads each table. */
export const TABLES: Readonly<Record<TableName, Table>> = { holding: 3, input: 4, coil: 1, discrete: 2 };
export const TABLE_READ_BY: Readonly<Record<Table, TableName>> = { 1: "coil", 2: "discrete", 3: "holding", 4: "input" };

export const holdsBits = (table: TableName): boolean => table === "coil" || table === "discrete";
export const takesWrites = (table: TableName): boolean => table === "coil" || table === "holding";

export const MOST_POINTS = 2000;

export const ROW_KEYS = [
  "name",
  "table",
  "start",
  "dataType",
  "order",
  "length",
  "bit",
  "scale",
  "offset",
  "unit",
  "noValue",
  "writable",
] as const;
export type RowKey = (typeof ROW_KEYS)[number];

/** A point as it is saved, unchecked. */
export type Row = Readonly<Partial<Record<RowKey, unknown>>>;

/** A run of registers or bits. */
export interface Span {
  readonly table: TableName;
  /** The offset on the wire. */
  readonly start: number;
  readonly count: number;
}

interface Named extends Span {
  readonly name: string;
  readonly unit: string | null;
  /** False for whatever cannot be written, even if its row says otherwise. */
  readonly writable: boolean;
}

interface InRegisters extends Named {
  readonly format: RegisterFormat;
  /** The raw value that means "no value", in the form that `decodeValue` gives. */
  readonly noValue: RegisterValue | undefined;
}

export type NumberPoint = InRegisters & { readonly kind: "number"; readonly scale: number; readonly offset: number };

export type Point =
  | NumberPoint
  | (InRegisters & { readonly kind: "text" })
  | (InRegisters & { readonly kind: "register-bit"; readonly bit: number })
  /** A coil or a discrete input. */
  | (Named & { readonly kind: "boolean" });

export type PointValue = RegisterValue | boolean;

/** What a read gives: registers, or bits. */
export type RawValues = readonly number[] | readonly boolean[];

export interface ReadLimits {
  /** The longest run of unlisted registers or bits that a read may bridge. */
  readonly maxGap: number;
  /** The most registers in one read. */
  readonly maxCount: number;
}

export interface RegisterMap extends ReadLimits {
  /** In the order of their rows. */
  readonly points: readonly Point[];
  readonly writeMultiple: boolean;
  /** In one write, the offs go before the first on, whatever the order of their rows. */
  readonly offsFirst: boolean;
  /** The least time from the unit's reply to the next request to it. */
  readonly pauseMs: number;
}
