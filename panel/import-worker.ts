// The entry of the worker thread that reads one register list. It posts the route's answer as JSON text, and ends.
import { parentPort, workerData } from "node:worker_threads";
import type { Imported, ImportOptions } from "../src/maps/import/contract";
import { ListError } from "../src/maps/import/problems";
import { importFile } from "../src/maps/import/register-list";
import { t, type Translations } from "../src/text";
import { input, refuse } from "../src/values";
import { translationsFor } from "../nodes/common/translations";
import type { ImportAnswer } from "./contract";
import { problemOf } from "./problem";

export interface ImportJob {
  /** In base64, unchecked. */
  readonly file: string;
  readonly options: ImportOptions;
  readonly language: string;
}

/** Node.js skips what is not base64, which would turn a file sent as plain text into other bytes. */
function bytesOf(file: string): Uint8Array {
  if (!/^[\w+/\r\n-]*(=[=\r\n]*)?$/.test(file)) throw refuse(input("file"), file, t`the file's bytes in base64`);
  return Buffer.from(file, "base64");
}

async function importJob({ file, options }: ImportJob, translations: Translations): Promise<Imported> {
  const imported = await importFile(bytesOf(file), options);
  return { ...imported, problems: imported.problems.map((problem) => ({ ...problem, message: problem.message.render(translations) })) };
}

async function answerTo(job: ImportJob): Promise<ImportAnswer> {
  const translations = translationsFor(job.language);
  try {
    return { value: await importJob(job, translations) };
  } catch (error) {
    return { error: { ...problemOf(error, translations), ...(error instanceof ListError && { ...error.outline, needs: error.needs }) } };
  }
}

void answerTo(workerData as ImportJob).then((answer) => parentPort?.postMessage(JSON.stringify(answer)));
