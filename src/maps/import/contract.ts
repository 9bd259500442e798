// What the importer takes and gives. The editor imports only this file of the folder, and join.ts.
import type { WordOrder } from "../../protocol/register-data";
import type { PointType, TableName } from "../types";

export const MOST_FILE_BYTES = 1024 * 1024;
/** In base64 this still passes Node-RED's default limit on a request, 5 MB. */
export const MOST_WORKBOOK_BYTES = 3 * 1024 * 1024;
export const MOST_LINES = 20_000;
export const MOST_COLUMNS = 256;

export const ENCODINGS = ["utf-8", "utf-16", "utf-16le", "utf-16be", "gbk", "windows-1252"] as const;
export type Encoding = (typeof ENCODINGS)[number];

/** The first holding register is 0, 1, 40001 or 40000. */
export const LIST_NUMBERINGS = ["offset", "from-1", "reference", "reference-0"] as const;
export type ListNumbering = (typeof LIST_NUMBERINGS)[number];

/** What the number in a list's scale column does to the raw value. */
export const SCALE_MEANINGS = ["multiply", "divide", "power-of-ten"] as const;
export type ScaleMeaning = (typeof SCALE_MEANINGS)[number];

export const ROLES = [
  "name",
  "address",
  "type",
  "length",
  "scale",
  "offset",
  "exponent",
  "decimals",
  "table",
  "function",
  "access",
  "unit",
  "order",
  "bit",
  "texts",
  "noValue",
  "min",
  "max",
  "ignore",
] as const;
export type Role = (typeof ROLES)[number];

export const WORD_KINDS = ["type", "table", "access", "order"] as const;
export type WordKind = (typeof WORD_KINDS)[number];

export const ACCESSES = ["read", "read-write", "write"] as const;
export type Access = (typeof ACCESSES)[number];

/** `table` and `numbering` hold only for the rows that the file leaves open. */
export interface ImportOptions {
  readonly table?: TableName;
  readonly numbering?: ListNumbering;
  readonly encoding?: Encoding;
  readonly scaleMeans?: ScaleMeaning;
  readonly sheet?: string;
  /** From 1, or 0 for a list without headings. */
  readonly headingLine?: number;
  /** By the column's number, from 1. */
  readonly columns?: Readonly<Record<string, Role>>;
  /** The list's own words, each with a word that the importer knows. The word "" stands for an empty cell. */
  readonly words?: Readonly<Partial<Record<WordKind, Readonly<Record<string, string>>>>>;
  /** In a list of several devices, the one whose rows are taken. */
  readonly device?: string;
}

export type Question = "columns" | "table" | "numbering";

/** A row for a map whose numbering is `offset`. Keys at their default are left out. */
export interface ImportedPoint {
  readonly name: string;
  readonly table: TableName;
  readonly start: number;
  readonly dataType?: PointType;
  readonly order?: WordOrder;
  readonly length?: number;
  readonly bit?: number;
  readonly bits?: string;
  readonly scale?: number;
  readonly offset?: number;
  readonly exponent?: string;
  readonly unit?: string;
  readonly texts?: Readonly<Record<string, string>>;
  readonly noValue?: string;
  readonly min?: number;
  readonly max?: number;
  readonly writable?: true;
  readonly readable?: false;
}

export interface ListColumn {
  /** From 1. */
  readonly number: number;
  readonly heading: string;
  readonly role: Role;
}

/** A column that holds something, none of which is in the points. */
export interface UnusedColumn {
  readonly number: number;
  readonly heading: string;
  readonly samples: readonly string[];
}

/** How the file was laid out. It comes with an error too, as far as it is known, so that the user can correct it. */
export interface Outline {
  readonly sheets?: readonly string[];
  readonly sheet?: string;
  readonly headingLine?: number;
  readonly columns?: readonly ListColumn[];
  /** A few cells of each of the `columns`. */
  readonly samples?: readonly (readonly string[])[];
  readonly unused?: readonly UnusedColumn[];
  /** Only if the list has rows for several. */
  readonly devices?: readonly string[];
}

export interface UnknownWord {
  readonly kind: WordKind;
  readonly word: string;
  /** The first row that has it. */
  readonly line: number;
  readonly rows: number;
}

/** One row of the list, worked out for each meaning of its scale. */
export interface ScaleExample {
  /** The list does not settle what its scales mean. This stays true when the request says it. */
  readonly unclear: boolean;
  readonly line: number;
  readonly name: string;
  readonly heading: string;
  /** As the list prints it. */
  readonly scale: string;
  readonly unit: string;
  readonly raw: number;
  /** What `raw` reads as, or null for a meaning with which the row is left out. */
  readonly values: Readonly<Record<ScaleMeaning, number | string | null>>;
}

/** The raw value of worked examples. Its digits differ, so that the user sees how far the decimal point has moved. */
export const EXAMPLE_RAW = 524;

export interface RowProblem<Message = string> {
  /** From 1. */
  readonly line: number;
  readonly message: Message;
  /** The index of a point that was imported, but whose value may be wrong. */
  readonly point?: number;
}

export interface Imported<Message = string> extends Outline {
  readonly points: ImportedPoint[];
  /** The line of each point. */
  readonly lines: number[];
  readonly problems: RowProblem<Message>[];
  readonly unknownWords: UnknownWord[];
  /** Absent if the list scales nothing. */
  readonly scaleExample?: ScaleExample;
}
