import { DconError } from "../../../errors";
import { t } from "../../../text";
import type { Encoding } from "../contract";

const startsWith = (bytes: Uint8Array, ...start: number[]): boolean => start.every((byte, index) => bytes[index] === byte);
const isLetter = (byte = 0): boolean => /[a-z]/i.test(String.fromCharCode(byte));

export const fileTooLarge = (): DconError =>
  new DconError("BAD_INPUT", t`The file is larger than 1 MB, or than 3 MB for a workbook. Keep only the registers that you need`);

/** A workbook is a ZIP archive. */
export const isZip = (bytes: Uint8Array): boolean => startsWith(bytes, 0x50, 0x4b, 3, 4);

function refuseOtherFormats(bytes: Uint8Array): void {
  if (startsWith(bytes, 0xd0, 0xcf, 0x11, 0xe0)) {
    throw new DconError("BAD_INPUT", t`The file is an .xls workbook, or has a password. Save it as .xlsx or CSV, with no password`);
  }
  // Some programs save a web page, or Excel's old XML, under the name .xls.
  if (/^\W{0,10}<(\?xml|!doctype|html|table)\b/i.test(String.fromCharCode(...bytes.subarray(0, 32)))) {
    throw new DconError("BAD_INPUT", t`The file is HTML or XML. Open it in a spreadsheet, and save it as .xlsx or CSV`);
  }
  if (startsWith(bytes, 0x25, 0x50, 0x44, 0x46)) {
    throw new DconError("BAD_INPUT", t`The file is a PDF. Copy its table into a spreadsheet, and save that as CSV`);
  }
}

function tryDecoding(bytes: Uint8Array, encoding: Encoding): string | undefined {
  try {
    const decoder = new TextDecoder(encoding, { fatal: true });
    // Except in a stream, some versions of Node.js read Windows-1252 as Latin-1, which has no € and no dashes.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return undefined;
  }
}

/** With no byte-order mark, UTF-16 shows by the zero that goes with each digit and separator. */
function utf16Of(bytes: Uint8Array): Encoding | undefined {
  if (startsWith(bytes, 0xff, 0xfe)) return "utf-16le";
  if (startsWith(bytes, 0xfe, 0xff)) return "utf-16be";
  const start = bytes.subarray(0, 4096);
  const zerosAt = (parity: number): number => start.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  if (zerosAt(0) + zerosAt(1) < start.length / 16) return undefined;
  return zerosAt(1) >= zerosAt(0) ? "utf-16le" : "utf-16be";
}

/** "°C" and "Größe" in Windows-1252 are valid GBK too. Common Chinese has two high bytes, and is not found inside a Latin word. */
function looksChinese(bytes: Uint8Array): boolean {
  let lead = 0;
  for (let index = 0; index < bytes.length; index++) {
    const [first = 0, second = 0] = [bytes[index], bytes[index + 1]];
    if (first < 0x80) continue;
    const inWord = isLetter(bytes[index - 1]) && (isLetter(bytes[index + 2]) || second === 0xdf);
    lead += first > 0xa0 && second > 0xa0 && !inWord ? 1 : -1;
    index++;
  }
  return lead > 0;
}

function candidates(bytes: Uint8Array): Encoding[] {
  const utf16 = utf16Of(bytes);
  if (utf16) return [utf16];
  if (startsWith(bytes, 0xef, 0xbb, 0xbf)) return ["utf-8"];
  return looksChinese(bytes) ? ["utf-8", "gbk", "windows-1252"] : ["utf-8", "windows-1252"];
}

/** The file as text, with `\n` for every line end. */
export function fileText(bytes: Uint8Array, given: Encoding | undefined): string {
  refuseOtherFormats(bytes);
  const encodings = given === "utf-16" ? [utf16Of(bytes) ?? "utf-16le"] : given ? [given] : candidates(bytes);
  for (const encoding of encodings) {
    // Old tools end a file with Ctrl-Z, or fill it up with NULs.
    // eslint-disable-next-line no-control-regex
    const text = tryDecoding(bytes, encoding)?.replace(/(?<![\0\x1a])[\0\x1a]+$/, "");
    if (text?.includes("\0"))
      throw new DconError("BAD_INPUT", t`The file has NUL characters, so it is not plain text. Save it as CSV in UTF-8`);
    if (text !== undefined) return text.replace(/\r{0,2}\n|\r/g, "\n");
  }
  throw new DconError("BAD_INPUT", t`The file is not text in the encoding ${encodings.join(", ")}. Save it as CSV in UTF-8`);
}
