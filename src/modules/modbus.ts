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
} from "../protocol/modbus-request";
import { decodeValues, encodeValue, wordsPerValue, type RegisterFormat } from "../protocol/register-data";
import { t } from "../text";
import { input, parseInteger, parseList, parseSwitching, type Field, type Parser } from "../values";
import { Pulses } from "./digital/pulses";
import { COILS } from "./digital/state";
import { mostValues, type Table } from "./modbus-range";
import { laneFor, type Module } from "./module";

/** Coils and registers differ only in how a value is laid out, read and written. */
export interface Cells<T> {
  readonly tables: { readonly read: Table; readonly "read-inputs": Table };
  /** Cells a value. */
  readonly width: number;
  readonly mostRead: number;
  read(module: Module, table: Table, start: number, count: number): Promise<T[]>;
  write(module: Module, start: number, payload: unknown): Promise<unknown>;
}

const PAYLOAD = input("msg.payload");
const MOST_COILS_WRITTEN = 1968;
const MOST_REGISTERS_WRITTEN = 123;

export function parseCount(value: unknown, field: Field, cells: Cells<unknown>, start: number): number {
  return parseInteger(value, field, 1, mostValues(start, cells.width, cells.mostRead));
}

function read<T>({ device, caller }: Module, call: Call<T>): Promise<T> {
  const { station, network } = device;
  return network.bus.run({
    lane: laneFor(caller, "read"),
    owner: caller.owner,
    needs: station,
    share: { key: `unit ${station.address} ${call.pdu.join()}`, wants: 0 },
    work: (turn) => turn.ask(modbusRequest(station.address, { ...call, harmless: true })),
  });
}

/** An M7244's outputs are coils and registers too, and a later write replaces a pulse whichever node sends it. */
async function send(
  { device }: Module,
  turn: Turn,
  call: Call<true>,
  start: number,
  values: readonly (boolean | number)[],
): Promise<unknown> {
  const unit = device.station.address;
  const sent = await (unit === 0 ? turn.broadcast(modbusBroadcast(call)) : turn.ask(modbusRequest(unit, call)));
  const reached = unit === 0 ? device.network.devices.filter(({ station }) => station.protocol === "modbus") : [device];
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
  read: async (module, table, start, count) => [...(await read(module, readBits(table === 1 ? 1 : 2, start, count)))],
  async write(module, start, payload) {
    const asked = parseValues(payload, parseSwitching, mostValues(start, 1, MOST_COILS_WRITTEN));
    const unit = module.device.station.address;
    const toggles = asked.includes("toggle");
    if (toggles && unit === 0) throw new DconError("BAD_INPUT", t`A broadcast cannot toggle, since no unit may answer it`);
    return module.turn("write", async (turn) => {
      const before = toggles ? await turn.ask(modbusRequest(unit, readBits(1, start, asked.length))) : [];
      const bits = asked.map((value, index) => (value === "toggle" ? !before[index] : value));
      return send(module, turn, Array.isArray(payload) ? writeCoils(start, bits) : writeCoil(start, bits.includes(true)), start, bits);
    });
  },
};

export function registerCells(format: RegisterFormat): Cells<number> {
  const width = wordsPerValue(format);
  return {
    tables: { read: 3, "read-inputs": 4 },
    width,
    mostRead: 125,
    read: async (module, table, start, count) =>
      decodeValues(await read(module, readWords(table === 3 ? 3 : 4, start, count * width)), format),
    async write(module, start, payload) {
      const most = mostValues(start, width, MOST_REGISTERS_WRITTEN);
      const words = parseValues(payload, (value, field) => encodeValue(value, field, format), most).flat();
      const call = Array.isArray(payload) || width > 1 ? writeWords(start, words) : writeWord(start, words[0] ?? 0);
      return module.turn("write", (turn) => send(module, turn, call, start, words));
    },
  };
}
