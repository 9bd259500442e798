import type { Turn } from "../bus/job";
import { DconError } from "../errors";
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
  type UnitKind,
} from "../protocol/modbus-request";
import { decodeValues, encodeValue, wordsPerValue, type RegisterFormat } from "../protocol/register-data";
import { t } from "../text";
import { input, parseInteger, parseList, parseSwitching, type Field, type Parser, type Switching } from "../values";
import { Pulses } from "./digital/pulses";
import { COILS } from "./digital/state";
import { mostValues, type Table } from "../protocol/modbus-range";
import { laneFor, type Handle } from "../modules/handle";

/** Coils and registers differ only in how a value is laid out, read and written. */
export interface Cells<T> {
  readonly tables: { readonly read: Table; readonly "read-inputs": Table };
  /** Cells a value. */
  readonly width: number;
  readonly mostRead: number;
  read(handle: Handle, table: Table, start: number, count: number): Promise<T[]>;
  write(handle: Handle, start: number, payload: unknown): Promise<unknown>;
}

const PAYLOAD = input("msg.payload");
const MOST_COILS_WRITTEN = 1968;
const MOST_REGISTERS_WRITTEN = 123;

export function parseCount(value: unknown, field: Field, cells: Cells<unknown>, start: number): number {
  return parseInteger(value, field, 1, mostValues(start, cells.width, cells.mostRead));
}

/** A user who sets no retries wants each request sent once, and nothing else that a flow works with touched. */
function ask<T>({ module: { station, bus } }: Handle, turn: Turn, call: Call<T>): Promise<T> {
  const kind: UnitKind = bus.settings.retries === 0 ? "clears" : "unknown";
  return turn.ask(modbusRequest(station.address, call, kind));
}

function read<T>(handle: Handle, call: Call<T>): Promise<T> {
  const { station, bus } = handle.module;
  return bus.run({
    lane: laneFor(handle.caller, "read"),
    owner: handle.caller.owner,
    station,
    whenOffline: "trial",
    oneRead: true,
    share: { key: `unit ${station.address} ${call.pdu.join()}`, wants: 0 },
    work: (turn) => ask(handle, turn, call),
  });
}

/** An M7244's outputs are coils and registers too, so its pulses bear on a write whichever node sends it. */
function endPulsesBefore({ module }: Handle, turn: Turn, start: number, values: readonly (Switching | number)[]): Promise<void> {
  return module
    .part(Pulses)
    .goBefore(turn, new Map(values.map((value, index) => [start + index - COILS.outputs, value === "toggle" ? value : !!value])));
}

async function send(handle: Handle, turn: Turn, call: Call<true>, start: number, values: readonly (boolean | number)[]): Promise<unknown> {
  const { module } = handle;
  const unit = module.station.address;
  const sent = await (unit === 0 ? turn.broadcast(modbusBroadcast(call)) : ask(handle, turn, call));
  const reached = unit === 0 ? handle.modules.all.filter(({ station }) => station.protocol === "modbus") : [module];
  for (const [index, value] of values.entries()) {
    // Nothing shows that a broadcast arrived, so one that says off leaves the switch-off owed.
    if (value || unit !== 0) for (const each of reached) each.part(Pulses).drop(start + index - COILS.outputs);
  }
  return sent;
}

function parseValues<T>(payload: unknown, parse: Parser<T>, most: number): T[] {
  const count = Array.isArray(payload) ? payload.length : 1;
  if (count < 1 || count > most) {
    throw new DconError("BAD_INPUT", t`msg.payload has ${count} values, but must have 1 to ${most} from this start`);
  }
  return Array.isArray(payload) ? parseList(payload, PAYLOAD, parse) : [parse(payload, PAYLOAD)];
}

export const COIL_CELLS: Cells<boolean> = {
  tables: { read: 1, "read-inputs": 2 },
  width: 1,
  mostRead: 2000,
  read: async (handle, table, start, count) => [...(await read(handle, readBits(table === 1 ? 1 : 2, start, count)))],
  async write(handle, start, payload) {
    const asked = parseValues(payload, parseSwitching, mostValues(start, 1, MOST_COILS_WRITTEN));
    const unit = handle.module.station.address;
    const toggles = asked.includes("toggle");
    if (toggles && unit === 0) throw new DconError("BAD_INPUT", t`A broadcast cannot toggle, since no unit may answer it`);
    const work = async (turn: Turn): Promise<unknown> => {
      await endPulsesBefore(handle, turn, start, asked);
      const before = toggles ? await ask(handle, turn, readBits(1, start, asked.length)) : [];
      const bits = asked.map((value, index) => (value === "toggle" ? !before[index] : value));
      return send(handle, turn, Array.isArray(payload) ? writeCoils(start, bits) : writeCoil(start, bits.includes(true)), start, bits);
    };
    const switches = toggles ? undefined : new Map(asked.map((value, index) => [start + index, value === true]));
    return handle.turn("write", work, () => switches);
  },
};

export function registerCells(format: RegisterFormat): Cells<number> {
  const width = wordsPerValue(format);
  return {
    tables: { read: 3, "read-inputs": 4 },
    width,
    mostRead: 125,
    read: async (handle, table, start, count) =>
      decodeValues(await read(handle, readWords(table === 3 ? 3 : 4, start, count * width)), format),
    async write(handle, start, payload) {
      const most = mostValues(start, width, MOST_REGISTERS_WRITTEN);
      const words = parseValues(payload, (value, field) => encodeValue(value, field, format), most).flat();
      const call = Array.isArray(payload) || width > 1 ? writeWords(start, words) : writeWord(start, words[0] ?? 0);
      return handle.turn("write", async (turn) => {
        await endPulsesBefore(handle, turn, start, words);
        return send(handle, turn, call, start, words);
      });
    },
  };
}
