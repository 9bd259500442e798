import { Nameable, t, type Text } from "../text";
import { asText, refuse, shortText, type Field } from "../values";

export const PROTOCOLS = ["dcon", "modbus"] as const;
export type Protocol = (typeof PROTOCOLS)[number];

/** The line settings in which the modules on one line may differ. A module hears only frames with its own. */
export interface Tuning {
  readonly baudRate: number;
  readonly checksum: boolean;
}

/** Where a module listens. Modbus units and DCON addresses are separate spaces on the same line. */
export interface Station {
  readonly protocol: Protocol;
  readonly address: number;
  /** Given only if it is not the tuning that the bus has for this address. Another module may listen there, so it is another station. */
  readonly tuning?: Tuning;
}

export function stationKey({ protocol, address, tuning }: Station): number {
  const key = protocol === "dcon" ? address : 256 + address;
  return tuning ? key + 512 * (2 * tuning.baudRate + Number(tuning.checksum)) : key;
}

/** A copy with nothing but what makes it a station. */
export function stationOf({ protocol, address, tuning }: Station): Station {
  return tuning ? { protocol, address, tuning } : { protocol, address };
}

/** Where a bus's table of translations has the name of the device at this station. */
export const nameKey = (station: Station): string => `station ${stationKey(station)}`;

export function hex(value: number, digits = 2): string {
  return value.toString(16).toUpperCase().padStart(digits, "0");
}

export const hexBytes = (bytes: Uint8Array): string => [...bytes].map((byte) => hex(byte)).join(" ");

/** Both forms, because flows count in decimal and the manuals print hex: `16 (10h)`. */
export function showAddress(address: number): string {
  return `${address} (${hex(address)}h)`;
}

export function showStation(station: Station): Text {
  const { protocol, address, tuning } = station;
  const words = protocol === "dcon" ? t`Module ${showAddress(address)}` : t`Modbus unit ${showAddress(address)}`;
  return tuning ? t`${words} at ${tuning.baudRate} baud` : new Nameable(nameKey(station), words);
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
