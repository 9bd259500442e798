import { t, type Text } from "../text";
import { asText, refuse, shortText, type Field } from "../values";

export const PROTOCOLS = ["dcon", "modbus"] as const;
export type Protocol = (typeof PROTOCOLS)[number];

/** Where a module listens. Modbus units and DCON addresses are separate spaces on the same line. */
export interface Station {
  readonly protocol: Protocol;
  readonly address: number;
}

export function stationKey({ protocol, address }: Station): number {
  return protocol === "dcon" ? address : 256 + address;
}

export function hex(value: number, digits = 2): string {
  return value.toString(16).toUpperCase().padStart(digits, "0");
}

export const hexBytes = (bytes: Uint8Array): string => [...bytes].map((byte) => hex(byte)).join(" ");

/** Both forms, because flows count in decimal and the manuals print hex: `16 (10h)`. */
export function showAddress(address: number): string {
  return `${address} (${hex(address)}h)`;
}

export function showStation({ protocol, address }: Station): Text {
  return protocol === "dcon" ? t`Module ${showAddress(address)}` : t`Modbus unit ${showAddress(address)}`;
}

/** Digits alone are decimal; hex is `0x10`, `10h`, or two characters with a letter. */
export function readAddress(raw: unknown): number | undefined {
  const value = asText(raw);
  if (typeof value !== "string" && typeof value !== "number") return undefined;
  const text = String(value).trim();
  const hexDigits = /^(?:0x([0-9a-f]+)|([0-9a-f]+)h|([0-9a-f]{2}))$/i.exec(text)?.slice(1).join("");
  const address = /^\d+$/.test(text) ? Number(text) : parseInt(hexDigits ?? "", 16);
  return address <= 255 ? address : undefined;
}

export function parseAddress(value: unknown, field: Field): number {
  const address = readAddress(shortText(value, field));
  if (address === undefined) throw refuse(field, asText(value), t`an address from 0 to 255, or in hex such as 0x10, 10h or 1A`);
  return address;
}
