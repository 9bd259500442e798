// The payloads of the request node. Those without `data` have the keys that node-red-contrib-modbus's flex nodes take.
import { DconError } from "../../src/errors";
import { COIL_CELLS, parseCount, registerCells, type CellAccess } from "../../src/features/modbus";
import { LIMITS } from "../../src/limits";
import { LAST_FUNCTION, MOST_PDU_DATA, onlyReads, type Pdu } from "../../src/protocol/modbus-pdu";
import { parseStart, type Table } from "../../src/protocol/modbus-range";
import { quote, t } from "../../src/text";
import { input, isRecord, keysOf, parseInteger, parseList, parseSwitching, refuse, shortText, type Field } from "../../src/values";

type Payload = Readonly<Record<string, unknown>>;

export type Asked =
  | { readonly kind: "read"; readonly code: Table; readonly cells: CellAccess<unknown>; readonly start: number; readonly count: number }
  | { readonly kind: "write"; readonly code: number; readonly cells: CellAccess<unknown>; readonly start: number; readonly values: unknown }
  | ({ readonly kind: "pdu" } & Pdu);

const PAYLOAD = input("msg.payload");
const KEYS = ["fc", "unitid", "address", "quantity", "value", "data"];
const READS: readonly Table[] = [1, 2, 3, 4];
const SINGLE_WRITES = [5, 6];
const LIST_WRITES = [15, 16];
const ON_BITS = [1, 2, 5, 15];
const WORD_CELLS = registerCells({ dataType: "uint16", order: "ABCD" });
/** Pairs of digits, which may have 0x before them and spaces or commas between them. */
const HEX_GROUP = /^(?:0x)?((?:[0-9a-f]{2})+)$/i;

export const fieldOf = (key: string): Field => input(`${PAYLOAD.name}.${key}`);

function fromJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

export function readPayload(payload: unknown): Payload {
  const text = shortText(payload, PAYLOAD, LIMITS.jsonCharacters);
  const value = typeof text === "string" ? fromJson(text) : text;
  if (isRecord(value)) return value;
  throw refuse(PAYLOAD, value, t`an object such as ${'{ "fc": 3, "unitid": 1, "address": 0, "quantity": 2 }'}, or that as JSON text`);
}

/** A flow may keep keys of its own in the payload. But where `key` is left to its default, one of them may be `key`, misspelt. */
export function refuseMisspelt(payload: Payload, key: string): void {
  const stranger = keysOf(payload, PAYLOAD).find((each) => !KEYS.includes(each));
  if (stranger === undefined) return;
  throw new DconError("BAD_INPUT", t`msg.payload has the unknown key ${quote(stranger)} and no ${key}. Add ${key}, or take that key out`);
}

function parseData(value: unknown, field: Field): Buffer {
  const text = typeof value === "string" ? String(shortText(value, field)) : undefined;
  const groups = text?.match(/[^\s,]+/g)?.map((group) => HEX_GROUP.exec(group)?.[1]) ?? [];
  if (!(value instanceof Uint8Array) && (text === undefined || groups.includes(undefined)))
    throw refuse(field, value, t`a Buffer, or hex text with two digits for each byte, such as "0E 01 00"`);
  const data = value instanceof Uint8Array ? value : Buffer.from(groups.join(""), "hex");
  if (data.length <= MOST_PDU_DATA) return Buffer.from(data);
  throw new DconError("BAD_INPUT", t`${field.name} has ${data.length} bytes, but may have ${MOST_PDU_DATA} at most`);
}

function parsePdu(payload: Payload, code: number): Asked {
  const other = ["address", "quantity", "value"].find((key) => payload[key] !== undefined);
  if (other) throw new DconError("BAD_INPUT", t`msg.payload has both data and ${other}. With data, all that is sent must be in data`);
  return { kind: "pdu", code, data: parseData(payload.data, fieldOf("data")) };
}

function parseValues({ value, quantity }: Payload, code: number, cells: CellAccess<unknown>, start: number): unknown {
  const field = fieldOf("value");
  const parse = (each: unknown, at: Field): unknown =>
    ON_BITS.includes(code) ? parseSwitching(each, at) : parseInteger(each, at, 0, 0xffff);
  const isList = LIST_WRITES.includes(code);
  // A Buffer would be read as text, while whoever sends one here means its bytes.
  if (isList && value instanceof Uint8Array) throw refuse(field, value, t`an array`);
  const given = isList && typeof value === "string" ? fromJson(String(shortText(value, field))) : value;
  const values = isList && Array.isArray(given) ? parseList(given, field, parse) : [parse(value, field)];
  const most = Math.min(cells.mostWritten, 0x10000 - start);
  if (values.length < 1 || values.length > most)
    throw new DconError("BAD_INPUT", t`${field.name} has ${values.length} values, but must have 1 to ${most} from this address`);
  if (quantity !== undefined && parseInteger(quantity, fieldOf("quantity"), 0, 0xffff) !== values.length)
    throw refuse(fieldOf("quantity"), quantity, t`${values.length}, which is how many values there are`);
  return isList ? values : values[0];
}

export function parseAsked(payload: Payload): Asked {
  const code = parseInteger(payload.fc, fieldOf("fc"), 1, LAST_FUNCTION);
  if (payload.data !== undefined) return parsePdu(payload, code);
  const table = READS.find((each) => each === code);
  if (!table && !SINGLE_WRITES.includes(code) && !LIST_WRITES.includes(code))
    throw new DconError("BAD_INPUT", t`Function ${code} needs msg.payload.data: the bytes after the function code, or "" for none`);
  const cells = ON_BITS.includes(code) ? COIL_CELLS : WORD_CELLS;
  const start = parseStart(payload.address, fieldOf("address"), "offset", cells.tables.read);
  if (!table) return { kind: "write", code, cells, start, values: parseValues(payload, code, cells, start) };
  if (!("quantity" in payload)) refuseMisspelt(payload, "quantity");
  const count = parseCount("quantity" in payload ? payload.quantity : 1, fieldOf("quantity"), cells, start);
  return { kind: "read", code: table, cells, start, count };
}

/** Whether the payload asks for a change. One that cannot be read counts as a change, unless its function only reads. */
export function mayWrite(payload: Payload): boolean {
  const code = Number(payload.fc);
  try {
    return !onlyReads({ code, data: parseData(payload.data ?? "", PAYLOAD) });
  } catch {
    return !onlyReads({ code, data: Buffer.alloc(0) });
  }
}
