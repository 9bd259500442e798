// IP addresses and ranges, as a server's settings give them. It imports nothing of Node.js, so the editor uses it too.
import { t } from "../../text";
import { parseList, parseText, refuse, shortText, type Field } from "../../values";

export type Family = "ipv4" | "ipv6";

export interface AddressRange {
  readonly address: string;
  readonly family: Family;
  /** How many leading bits of a client's address must match. */
  readonly prefix: number;
}

export const LOOPBACK = "127.0.0.1";
const BITS = { ipv4: 32, ipv6: 128 } as const;

/** A part with a leading zero is refused, since some programs read it as octal. */
const isByte = (part: string): boolean => /^(0|[1-9]\d{0,2})$/.test(part) && Number(part) < 256;

/** The shortest spelling of an IPv6 address, or nothing for other text. */
function shortestIpv6(text: string): string | undefined {
  try {
    return /^[\da-f:.]+$/i.test(text) ? new URL(`http://[${text}]`).hostname.slice(1, -1) : undefined;
  } catch {
    return undefined;
  }
}

function familyOf(text: string): Family | undefined {
  const parts = text.split(".");
  if (parts.length === 4 && parts.every(isByte)) return "ipv4";
  return shortestIpv6(text) === undefined ? undefined : "ipv6";
}

/** The address to listen on. A name could come to mean another interface, so only `localhost` is taken. */
export function parseListenHost(value: unknown, field: Field): string {
  const host = parseText(value, field).trim();
  if (host.toLowerCase() === "localhost") return LOOPBACK;
  if (!familyOf(host)) throw refuse(field, value, t`an IP address of this machine, or 0.0.0.0 for all of them`);
  return host;
}

export const isLoopback = (host: string): boolean => (familyOf(host) === "ipv4" ? host.startsWith("127.") : shortestIpv6(host) === "::1");

function parseRange(value: unknown, field: Field): AddressRange {
  const [, address = "", bits] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(parseText(value, field).trim()) ?? [];
  const family = familyOf(address);
  if (!family || Number(bits ?? 0) > BITS[family]) throw refuse(field, value, t`an IP address, or a range such as 192.168.1.0/24`);
  return { address, family, prefix: Number(bits ?? BITS[family]) };
}

/** Takes an array, also as JSON, or a text with commas or spaces between its entries. */
export function parseRanges(value: unknown, field: Field): AddressRange[] {
  const given = shortText(value, field);
  return parseList(typeof given === "string" ? (given.match(/[^\s,;[\]"]+/g) ?? []) : given, field, parseRange);
}
