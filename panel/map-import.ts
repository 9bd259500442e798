import type { Request, RequestHandler } from "express";
import { MOST_WORKBOOK_BYTES } from "../src/maps/import/contract";
import { fileTooLarge } from "../src/maps/import/file/file-text";
import { OPTION_KEYS, parseOptions } from "../src/maps/import/options";
import { t } from "../src/text";
import { input, parseRecord, refuse } from "../src/values";
import { translationsFor } from "../nodes/common/translations";
import type { ImportJob } from "./import-worker";
import { problemOf } from "./problem";
import { WorkerQueue } from "./worker-queue";

/** Base64 takes four characters for three bytes, and may be broken into lines. */
const MOST_FILE_CHARACTERS = 1.5 * MOST_WORKBOOK_BYTES;
const MOST_BODY_BYTES = 2 * MOST_WORKBOOK_BYTES;

/** The time allows for a small computer that is busy with its flows. */
const importer = new WorkerQueue<ImportJob>(require.resolve("./import-worker"), { jobs: 16, heapMb: 256, seconds: 60 });

/** This runs on Node-RED's thread, so it reads none of the file. */
function parseJob(request: Request): ImportJob {
  if (Number(request.get("content-length")) > MOST_BODY_BYTES) throw fileTooLarge();
  const body = parseRecord(request.body, input("body"), ["file", ...OPTION_KEYS]);
  const options = parseOptions(body);
  const { file } = body;
  if (typeof file !== "string") throw refuse(input("file"), file, t`the file's bytes in base64`);
  if (file.length > MOST_FILE_CHARACTERS) throw fileTooLarge();
  const { lang } = request.query;
  return { file, options, language: typeof lang === "string" ? lang : "" };
}

/** The answer as JSON text. */
async function answerTo(request: Request, signal: AbortSignal): Promise<string> {
  try {
    return await importer.run(parseJob(request), signal);
  } catch (error) {
    return JSON.stringify({ error: problemOf(error, translationsFor(request.query.lang)) });
  }
}

/** Needs no bus, sends no frame and stores nothing. */
export const importMap: RequestHandler = (request, response, next) => {
  const client = new AbortController();
  response.once("close", () => client.abort());
  answerTo(request, client.signal)
    .then((json) => response.set("Cache-Control", "no-store").type("json").end(json))
    .catch(next);
};
