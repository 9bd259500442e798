import type { Table } from "../protocol/modbus-range";
import { DATA_TYPES, type RegisterFormat, type RegisterValue } from "../protocol/register-data";

export const TABLE_NAMES = ["holding", "input", "coil", "discrete"] as const;
export type TableName = (typeof TABLE_NAMES)[number];

/** The function code that reads each table. */
export const TABLES: Readonly<Record<TableName, Table>> = { holding: 3, input: 4, coil: 1, discrete: 2 };
export const TABLE_READ_BY: Readonly<Record<Table, TableName>> = { 1: "coil", 2: "discrete", 3: "holding", 4: "input" };

export const holdsBits = (table: TableName): boolean => table === "coil" || table === "discrete";
export const takesWrites = (table: TableName): boolean => table === "coil" || table === "holding";

export const MOST_POINTS = 2000;

/** The register node's types, binary-coded decimal (`bcd`), and sign and magnitude (`sm`). */
export const POINT_TYPES = [...DATA_TYPES, "bcd16", "bcd32", "sm16", "sm32"] as const;
export type PointType = (typeof POINT_TYPES)[number];

/** The keys that have a column in the map's table. */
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
/** The keys that few points need. */
export const DETAIL_KEYS = ["bits", "readable", "texts", "exponent", "validMin", "validMax", "min", "max", "group", "expect"] as const;
export const POINT_KEYS = [...ROW_KEYS, ...DETAIL_KEYS] as const;
export type RowKey = (typeof POINT_KEYS)[number];

/** A point as it is saved, unchecked. */
export type Row = Readonly<Partial<Record<RowKey, unknown>>>;

/** A run of registers or bits. */
export interface Span {
  readonly table: TableName;
  /** The offset on the wire. */
  readonly start: number;
  readonly count: number;
}

/** Cells that may need others in the same read. */
export interface Wanted extends Span {
  /** All that one read must hold, if that is more than the cells themselves. */
  readonly reach?: Span;
}

interface Named extends Wanted {
  readonly name: string;
  readonly unit: string | null;
  readonly readable: boolean;
  /** False for whatever cannot be written, even if its row says otherwise. */
  readonly writable: boolean;
  /** What the values mean. A boolean's are under 0 and 1. */
  readonly texts?: ReadonlyMap<number, string>;
  readonly group?: string;
  /** The value that shows that this is the right device, in the form that `decodePoint` gives. */
  readonly expect?: PointValue;
}

interface InRegisters extends Named {
  /** For a point with a `packing`, the unsigned integer that holds it. */
  readonly format: RegisterFormat;
  /** The contents of its registers that mean "no value", in the form that `decodeValue` gives. */
  readonly noValues: readonly RegisterValue[];
}

/** How a whole number lies in some or all of the bits of one or two registers. */
export interface Packing {
  readonly coding: "unsigned" | "signed" | "bcd" | "sign-magnitude";
  readonly lowestBit: number;
  readonly width: number;
  /** The patterns of these bits that mean "no value". */
  readonly noValues: readonly number[];
}

/** Both ends belong to it. An open end is infinite. */
export interface Range {
  readonly min: number;
  readonly max: number;
}

export interface Exponent {
  readonly name: string;
  /** Absent until the map has linked its rows. */
  readonly point?: NumberPoint;
  /** Whether one read can hold both points. If not, the value is never known. */
  readonly inReach: boolean;
}

export interface NumberPoint extends InRegisters {
  readonly kind: "number";
  readonly scale: number;
  readonly offset: number;
  /** For a point with `bits`, or of a `bcd` or `sm` type. */
  readonly packing?: Packing;
  readonly exponent?: Exponent;
  /** From `validMin` and `validMax`. */
  readonly valid?: Range;
  /** From `min` and `max`. */
  readonly limits?: Range;
}

export type Point =
  | NumberPoint
  | (InRegisters & { readonly kind: "text" })
  | (InRegisters & { readonly kind: "register-bit"; readonly bit: number })
  /** A coil or a discrete input. */
  | (Named & { readonly kind: "boolean" });

/** Points that are always written in one request, and the cells that they cover. */
export interface Group extends Span {
  readonly points: readonly Point[];
}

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
  /** The id of the built-in device that has given some of them. */
  readonly library?: string;
  readonly groups: ReadonlyMap<string, Group>;
  readonly writeMultiple: boolean;
  /** In one write, the offs go before the first on, whatever the order of their rows. */
  readonly offsFirst: boolean;
}
