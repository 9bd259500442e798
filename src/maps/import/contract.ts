// What the importer takes and gives. The editor imports this file and no other of the folder.
import type { Numbering } from "../../protocol/modbus-range";
import type { DataType, WordOrder } from "../../protocol/register-data";
import type { TableName } from "../types";

export const MOST_FILE_BYTES = 1024 * 1024;

export const ENCODINGS = ["utf-8", "utf-16", "utf-16le", "utf-16be", "gbk", "windows-1252"] as const;
export type Encoding = (typeof ENCODINGS)[number];

/** `table` and `numbering` hold only for the rows that the file leaves open. */
export interface ImportOptions {
  readonly table?: TableName;
  readonly numbering?: Numbering;
  readonly encoding?: Encoding;
}

export type Question = "table" | "numbering";

/** A row for a map whose numbering is `offset`. Keys at their default are left out. */
export interface ImportedPoint {
  readonly name: string;
  readonly table: TableName;
  readonly start: number;
  readonly dataType?: DataType;
  readonly order?: WordOrder;
  readonly length?: number;
  readonly bit?: number;
  readonly scale?: number;
  readonly offset?: number;
  readonly unit?: string;
  readonly noValue?: string;
  readonly writable?: true;
}

export interface Imported<Message = string> {
  readonly points: ImportedPoint[];
  /** Lines count from 1. */
  readonly problems: { readonly line: number; readonly message: Message }[];
}
