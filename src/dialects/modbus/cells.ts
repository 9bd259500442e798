import type { BusSettings, Profile, Turn } from "../../bus";
import { MOST_BITS_READ, MOST_BITS_WRITTEN, MOST_REGISTERS_READ, MOST_REGISTERS_WRITTEN, type Table } from "../../protocol/modbus-range";
import {
  modbusBroadcast,
  modbusRequest,
  readBits,
  readWords,
  writeCoil,
  writeCoils,
  writeWord,
  writeWords,
  type Call,
} from "../../protocol/modbus-request";
import { decodeValues, encodeValue, wordsPerValue, type RegisterFormat, type RegisterValue } from "../../protocol/register-data";
import { toEveryone, type Request } from "../../protocol/request";
import { parseSwitching, type Parser, type Switching } from "../../values";

/** A Modbus function call. Features may pass one on, but must not build one. */
export type UnitCall<T> = Call<T>;

/** What a write puts into one coil or register. */
export type Cell = Switching | number;

/** Coils and registers differ only in how a value is laid out, read and written. */
export interface CellFormat<T> {
  readonly kind: "coil" | "register";
  readonly tables: { readonly read: Table; readonly "read-inputs": Table };
  /** How many coils or registers one value takes. */
  readonly width: number;
  readonly mostRead: number;
  readonly mostWritten: number;
  /** `send` may give one reply to several callers. */
  read(send: <R>(call: Call<R>) => Promise<R>, table: Table, start: number, count: number): Promise<T[]>;
  readonly parse: Parser<Cell[]>;
  writeCall(start: number, cells: readonly (boolean | number)[], asList: boolean): Call<true>;
}

export const COILS: CellFormat<boolean> = {
  kind: "coil",
  tables: { read: 1, "read-inputs": 2 },
  width: 1,
  mostRead: MOST_BITS_READ,
  mostWritten: MOST_BITS_WRITTEN,
  read: async (send, table, start, count) => [...(await send(readBits(table === 1 ? 1 : 2, start, count)))],
  parse: (value, field) => [parseSwitching(value, field)],
  writeCall: (start, cells, asList) => (asList ? writeCoils(start, cells.map(Boolean)) : writeCoil(start, Boolean(cells[0]))),
};

export function registers(format: RegisterFormat): CellFormat<RegisterValue> {
  const width = wordsPerValue(format);
  return {
    kind: "register",
    tables: { read: 3, "read-inputs": 4 },
    width,
    mostRead: MOST_REGISTERS_READ,
    mostWritten: MOST_REGISTERS_WRITTEN,
    read: async (send, table, start, count) => decodeValues(await send(readWords(table === 3 ? 3 : 4, start, count * width)), format),
    parse: (value, field) => encodeValue(value, field, format),
    writeCall: (start, cells, asList) => (asList || width > 1 ? writeWords(start, cells.map(Number)) : writeWord(start, Number(cells[0]))),
  };
}

/** A request to a unit of no known model. */
export function unitRequest<T>(unit: number, { atMostOnce }: Pick<Profile, "atMostOnce">, call: Call<T>): Request<T> {
  return modbusRequest(unit, call, atMostOnce ? "at-most-once" : "unknown");
}

/** A write to every unit on a serial line. None answers it. */
export function tellAllUnits(turn: Turn, settings: BusSettings, call: Call<unknown>): Promise<void> {
  return turn.broadcast(toEveryone(settings, "modbus", () => modbusBroadcast(call)));
}
