import type { ImportAnswer } from "../../../panel/contract";
import { MOST_WORKBOOK_BYTES } from "../../../src/maps/import/contract";
import { adminRequest } from "../../common/editor/admin";
import { say } from "./saved-map";

const FAILURES: Partial<Record<number, string>> = { 401: "notAllowed", 413: "overLimit" };

async function base64Of(file: Blob): Promise<string> {
  return btoa(Array.from(new Uint8Array(await file.arrayBuffer()), (byte) => String.fromCharCode(byte)).join(""));
}

/** Has the runtime read a list. A blank option is one that was not given. */
export async function requestImport(list: Blob, options: Record<string, unknown>): Promise<ImportAnswer> {
  const failure = (reason: string): ImportAnswer => ({ error: { message: say(`import.${reason}`) } });
  if (list.size > MOST_WORKBOOK_BYTES) return failure("tooLarge");
  const file = await base64Of(list).catch(() => undefined);
  if (file === undefined) return failure("unreadable");
  const request = adminRequest<ImportAnswer>("POST", `dcon/maps/import?lang=${say("language")}`, { ...options, file });
  return request.catch(({ status }: { status: number }) => failure(FAILURES[status] ?? "noServer"));
}
