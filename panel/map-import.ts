import type { RequestHandler } from "express";
import { ENCODINGS, MOST_FILE_BYTES, type Imported, type Question } from "../src/maps/import/contract";
import { Unsettled } from "../src/maps/import/place";
import { fileTooLarge, importRegisterList } from "../src/maps/import/register-list";
import { TABLE_NAMES } from "../src/maps/types";
import { NUMBERINGS } from "../src/protocol/modbus-range";
import { t, type Translations } from "../src/text";
import { input, isBlank, parseChoice, parseRecord, refuse } from "../src/values";
import { translationsFor } from "../nodes/common/translations";
import type { ImportAnswer } from "./contract";
import { problemOf } from "./endpoint";

/** Base64 takes four characters for three bytes, and may be broken into lines. */
const MOST_FILE_CHARACTERS = 1.5 * MOST_FILE_BYTES;

/** Node.js skips what is not base64, which would turn a file sent as plain text into other bytes. */
function parseFile(file: unknown): Uint8Array {
  if (typeof file === "string" && file.length > MOST_FILE_CHARACTERS) throw fileTooLarge();
  if (typeof file !== "string" || !/^[\w+/\r\n-]*(=[=\r\n]*)?$/.test(file))
    throw refuse(input("file"), file, t`the file's bytes in base64`);
  return Buffer.from(file, "base64");
}

function importFile(request: unknown, translations: Translations): Imported {
  const body = parseRecord(request, input("body"), ["file", "table", "numbering", "encoding"]);
  const choice = <T extends string>(key: Question | "encoding", choices: readonly T[]): T | undefined =>
    isBlank(body[key]) ? undefined : parseChoice(body[key], input(key), choices);
  const options = {
    table: choice("table", TABLE_NAMES),
    numbering: choice("numbering", NUMBERINGS),
    encoding: choice("encoding", ENCODINGS),
  };
  const { points, problems } = importRegisterList(parseFile(body.file), options);
  return { points, problems: problems.map(({ line, message }) => ({ line, message: message.render(translations) })) };
}

function answerTo(request: unknown, translations: Translations): ImportAnswer {
  try {
    return { value: importFile(request, translations) };
  } catch (error) {
    return { error: { ...problemOf(error, translations), ...(error instanceof Unsettled && { needs: error.needs }) } };
  }
}

/** Needs no bus, sends no frame and stores nothing. */
export const importMap: RequestHandler = ({ body, query }, response) => {
  response.set("Cache-Control", "no-store").json(answerTo(body, translationsFor(query.lang)));
};
