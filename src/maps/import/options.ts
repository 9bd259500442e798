// Checks the options of a request. It reads nothing of the file, so it may run on Node-RED's thread.
import { WORD_ORDERS } from "../../protocol/register-data";
import { excerpt, t } from "../../text";
import { input, isBlank, isRecord, keysOf, parseChoice, parseInteger, parseText, refuse, type Field, type Parser } from "../../values";
import { TABLE_NAMES } from "../types";
import { ACCESSES, ENCODINGS, LIST_NUMBERINGS, MOST_COLUMNS, MOST_LINES, ROLES, SCALE_MEANINGS, WORD_KINDS } from "./contract";
import type { ImportOptions, WordKind } from "./contract";
import { typeNamed } from "./words/types";

export const OPTION_KEYS = ["table", "numbering", "encoding", "scaleMeans", "sheet", "headingLine", "columns", "words", "device"] as const;

const oneOf =
  <T extends string>(choices: readonly T[]): Parser<T> =>
  (value, field) =>
    parseChoice(value, field, choices);

function parseEntries<T>(
  value: unknown,
  field: Field,
  parseEntry: (key: string, item: unknown, field: Field) => [string, T],
): Record<string, T> {
  if (!isRecord(value)) throw refuse(field, value, t`an object`);
  return Object.fromEntries(keysOf(value, field).map((key) => parseEntry(key, value[key], input(`${field.name}.${excerpt(key)}`))));
}

const parseTypeWord: Parser<string> = (value, field) => {
  const word = parseText(value, field);
  if (typeNamed(word)) return word;
  throw refuse(field, value, t`a type whose size and sign are clear, such as uint16, int32, float32 or string`);
};

const MEANINGS: Readonly<Record<WordKind, Parser<string>>> = {
  type: parseTypeWord,
  table: oneOf(TABLE_NAMES),
  access: oneOf(ACCESSES),
  order: oneOf(WORD_ORDERS),
};

const parseColumns: Parser<ImportOptions["columns"]> = (value, field) =>
  parseEntries(value, field, (number, role, entry) => [
    String(parseInteger(number, entry, 1, MOST_COLUMNS)),
    parseChoice(role, entry, ROLES),
  ]);

const parseWords: Parser<ImportOptions["words"]> = (value, field) =>
  parseEntries(value, field, (key, words, ofKind) => {
    const kind = parseChoice(key, field, WORD_KINDS);
    return [kind, parseEntries(words, ofKind, (word, meaning, ofWord) => [word.trim(), MEANINGS[kind](meaning, ofWord)])];
  });

/** A blank option is one that was not given. */
export function parseOptions(body: Partial<Record<keyof ImportOptions, unknown>>): ImportOptions {
  const given = <T>(key: keyof ImportOptions, parse: Parser<T>): T | undefined =>
    isBlank(body[key]) ? undefined : parse(body[key], input(key));
  return {
    table: given("table", oneOf(TABLE_NAMES)),
    numbering: given("numbering", oneOf(LIST_NUMBERINGS)),
    encoding: given("encoding", oneOf(ENCODINGS)),
    scaleMeans: given("scaleMeans", oneOf(SCALE_MEANINGS)),
    sheet: given("sheet", parseText),
    headingLine: given("headingLine", (value, field) => parseInteger(value, field, 0, MOST_LINES)),
    columns: given("columns", parseColumns),
    words: given("words", parseWords),
    device: given("device", parseText),
  };
}
