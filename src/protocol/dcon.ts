import { hex } from "./address";
import { BAUD_RATES } from "./line";

function checksumOf(text: string): string {
  let sum = 0;
  for (let index = 0; index < text.length; index++) sum += text.charCodeAt(index);
  return hex(sum & 0xff);
}

export function encodeLine(text: string, checksum: boolean): Buffer {
  return Buffer.from(`${text}${checksum ? checksumOf(text) : ""}\r`, "latin1");
}

/** The line without its checksum, or nothing if that is wrong. */
export function checkedBody(line: string, checksum: boolean): string | undefined {
  if (!checksum) return line;
  const body = line.slice(0, -2);
  return body !== "" && checksumOf(body) === line.slice(-2).toUpperCase() ? body : undefined;
}

export function isCommand(line: string): boolean {
  return /^[$#@%~]/.test(line);
}

/** The address that a reply starts with, if it is the kind that has one. */
export function replyAddress(reply: string): number | undefined {
  const digits = /^(?:>?!|\?) ?([0-9A-F]{2})/.exec(reply)?.[1];
  return digits === undefined ? undefined : parseInt(digits, 16);
}

/** What follows `!AA`. The manuals print stray spaces and a stray `>` around the address; both are accepted. */
export function afterAddress(reply: string, address: number): string | undefined {
  const match = /^>?! ?([0-9A-F]{2}) ?(.*)$/.exec(reply);
  return match?.[1] === hex(address) ? match[2] : undefined;
}

/** The reply to `$AA2`. Unknown bits are kept, because `%` must write them back as they were. */
export interface Configuration {
  /** In INIT mode a module listens at 0 but may give the address it has stored. */
  readonly address: number;
  readonly type: string;
  readonly baudByte: number;
  readonly formatByte: number;
}

export const BAUD_CODE_MASK = 0x3f;
export const FIRST_BAUD_CODE = 3;
export const CHECKSUM_BIT = 0x40;

export function baudRateOf({ baudByte }: Configuration): number | undefined {
  return BAUD_RATES[(baudByte & BAUD_CODE_MASK) - FIRST_BAUD_CODE];
}

export function parseConfiguration(reply: string): Configuration | undefined {
  const address = replyAddress(reply);
  const data = address === undefined ? undefined : afterAddress(reply, address);
  if (address === undefined || data === undefined || !/^[0-9A-F]{6}$/.test(data)) return undefined;
  const configuration = {
    address,
    type: data.slice(0, 2),
    baudByte: parseInt(data.slice(2, 4), 16),
    formatByte: parseInt(data.slice(4), 16),
  };
  return baudRateOf(configuration) === undefined ? undefined : configuration;
}
