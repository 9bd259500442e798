import type { Turn } from "../bus/job";
import { dialectOf } from "../dialects/capabilities";
import { askUnit, COILS, registers, tellUnit, type Cell, type CellFormat } from "../dialects/modbus/cells";
import { DconError } from "../errors";
import { laneFor, type Handle } from "../modules/handle";
import type { Module } from "../modules/module";
import { mostValues, type Table } from "../protocol/modbus-range";
import type { RegisterFormat } from "../protocol/register-data";
import { t } from "../text";
import { input, parseInteger, parseList, type Field, type Parser, type Switching } from "../values";
import { Pulses } from "./digital/pulses";

export interface Cells<T> extends Pick<CellFormat<T>, "tables" | "width" | "mostRead"> {
  read(handle: Handle, table: Table, start: number, count: number): Promise<T[]>;
  write(handle: Handle, start: number, payload: unknown): Promise<unknown>;
}

const PAYLOAD = input("msg.payload");

export function parseCount(value: unknown, field: Field, cells: Cells<unknown>, start: number): number {
  return parseInteger(value, field, 1, mostValues(start, cells.width, cells.mostRead));
}

function read<T>(
  { module: { station, bus }, caller }: Handle,
  format: CellFormat<T>,
  table: Table,
  start: number,
  count: number,
): Promise<T[]> {
  const job = { lane: laneFor(caller, "read"), owner: caller.owner, station, whenOffline: "trial", oneRead: true } as const;
  const share = { key: `unit ${station.address} ${table} ${start} ${count * format.width}`, wants: 0 };
  return format.read(
    (call) => bus.run({ ...job, share, work: (turn) => askUnit(turn, station.address, bus.settings, call) }),
    table,
    start,
    count,
  );
}

/** A module's outputs are coils too, and on some models registers, so its pulses bear on a write whichever node sends it. */
function asOutputs(module: Module, { kind }: CellFormat<unknown>, start: number, cells: readonly Cell[]): Map<number, Switching> {
  const { model } = module.part(Pulses);
  const first = model && dialectOf(model).digital?.firstOutput?.[kind];
  return new Map(first === undefined ? [] : cells.map((cell, index) => [start + index - first, cell === "toggle" ? cell : !!cell]));
}

function parseValues<T>(payload: unknown, parse: Parser<T>, most: number): T[] {
  const count = Array.isArray(payload) ? payload.length : 1;
  if (count < 1 || count > most) {
    throw new DconError("BAD_INPUT", t`msg.payload has ${count} values, but must have 1 to ${most} from this start`);
  }
  return Array.isArray(payload) ? parseList(payload, PAYLOAD, parse) : [parse(payload, PAYLOAD)];
}

async function write(handle: Handle, format: CellFormat<unknown>, start: number, payload: unknown): Promise<unknown> {
  const { module } = handle;
  const { protocol, address: unit } = module.station;
  const { settings } = module.bus;
  const asked = parseValues(payload, format.parse, mostValues(start, format.width, format.mostWritten)).flat();
  const toggles = asked.includes("toggle");
  const toAll = settings.medium.isBroadcast(module.station);
  if (toggles && toAll) throw new DconError("BAD_INPUT", t`A broadcast cannot toggle, since no unit may answer it`);
  const work = async (turn: Turn): Promise<unknown> => {
    await module.part(Pulses).goBefore(turn, asOutputs(module, format, start, asked));
    const before = toggles ? await COILS.read((call) => askUnit(turn, unit, settings, call), 1, start, asked.length) : [];
    const cells = asked.map((cell, index) => (cell === "toggle" ? !before[index] : cell));
    const sent = await tellUnit(turn, unit, settings, format.writeCall(start, cells, Array.isArray(payload)));
    for (const each of toAll ? handle.modules.all.filter(({ station }) => station.protocol === protocol) : [module]) {
      // Nothing shows that a broadcast arrived, so one that says off leaves the switch-off owed.
      for (const [channel, on] of asOutputs(each, format, start, cells)) if (on || !toAll) each.part(Pulses).drop(channel);
    }
    return sent;
  };
  const switches = toggles ? undefined : new Map(asked.map((cell, index) => [start + index, cell === true]));
  return handle.turn("write", work, format.kind === "coil" ? () => switches : undefined);
}

function cellsOf<T>(format: CellFormat<T>): Cells<T> {
  return {
    ...format,
    read: (handle, ...range) => read(handle, format, ...range),
    write: (handle, ...what) => write(handle, format, ...what),
  };
}

export const COIL_CELLS = cellsOf(COILS);
export const registerCells = (format: RegisterFormat): Cells<number> => cellsOf(registers(format));
