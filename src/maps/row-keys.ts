// Reading single keys of a saved row. An error names the key, and leaves it to the caller to name the row.
import { DconError } from "../errors";
import { t, type Text } from "../text";
import { isBlank, parseText, setting, type Parser } from "../values";
import type { Row, RowKey } from "./types";

export const wrong = (text: Text): DconError => new DconError("BAD_CONFIG", text);
export const trimmed: Parser<string> = (value, field) => parseText(value, field).trim();

export function optional<T>(row: Row, key: RowKey, parse: Parser<T>): T | undefined {
  return isBlank(row[key]) ? undefined : parse(row[key], setting(key));
}

export function required<T>(row: Row, key: RowKey, parse: Parser<T>): T {
  if (isBlank(row[key])) throw wrong(t`${key} is not set`);
  return parse(row[key], setting(key));
}

export const firstGiven = (row: Row, keys: readonly RowKey[]): RowKey | undefined => keys.find((key) => !isBlank(row[key]));
