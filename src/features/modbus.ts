import type { Turn } from "../bus";
import { dialectOf, suitedTo } from "../dialects/capabilities";
import { COILS, registers, tellAllUnits, unitRequest, type Cell, type CellFormat, type UnitCall } from "../dialects/modbus/cells";
import { mayHideClear, type CoilAccess } from "../dialects/modbus/side-effects";
import { DconError, tolerate, UNANSWERED, type Blame } from "../errors";
import { WHOLE_CELL } from "../maps/encode";
import { TABLE_READ_BY } from "../maps/types";
import { guardFor, laneFor, readGuarded, type Caller, type Handle } from "../modules/handle";
import type { Module } from "../modules/module";
import { Restarts } from "../modules/restarts";
import { mostValues, type Table } from "../protocol/modbus-range";
import type { RegisterFormat, RegisterValue } from "../protocol/register-data";
import { t } from "../text";
import { input, parseInteger, parseList, type Field, type Parser, type Switching } from "../values";
import type { CellWrite } from "./digital/owed-values";
import { placeOf, Pulses, towardsPulse } from "./digital/pulses";
import { Rests } from "./digital/rests";
import { ModuleEvents } from "./module-events";
import { ServedReads } from "./served-reads";
import { kindOfUnit } from "./unreadable-cells";

export interface CellAccess<T> extends Pick<CellFormat<T>, "tables" | "width" | "mostRead" | "mostWritten"> {
  read(handle: Handle, table: Table, start: number, count: number): Promise<T[]>;
  write(handle: Handle, start: number, payload: unknown): Promise<unknown>;
}

const PAYLOAD = input("msg.payload");

const isBroadcast = ({ station, bus }: Module): boolean => bus.settings.medium.isBroadcast(station);

export function requireReadable({ module }: Handle, blame: Blame): void {
  if (isBroadcast(module)) throw new DconError(blame, t`Unit 0 is the broadcast address, which can only be written`);
}

export function parseCount(value: unknown, field: Field, cells: CellAccess<unknown>, start: number): number {
  return parseInteger(value, field, 1, mostValues(start, cells.width, cells.mostRead));
}

/**
 * Marks the module's totals as unsure if this access to its coils may clear a counter or the reset flag, so that the lower count is not
 * taken for a rollover.
 */
export function noteAccess(module: Module, access: CoilAccess): void {
  const model = module.likelyModel;
  if (model && mayHideClear(model, access)) module.part(Restarts).markUnsure();
}

/** Runs a job of one read, which all who ask with the same `key` share. It may be sent to an offline unit, to see if that is back. */
export function runRead<T>(module: Module, caller: Caller, key: string, work: (turn: Turn) => Promise<T>): Promise<T> {
  const { station, bus } = module;
  const guard = guardFor(module, caller);
  const job = { lane: laneFor(caller, "read"), owner: caller.owner, station, whenOffline: "trial" } as const;
  if (!guard) return bus.run({ ...job, oneRead: true, share: { key, wants: 0 }, work });
  return bus.run({ ...job, share: { key: `guarded ${key}`, wants: 0 }, work: (turn) => readGuarded(guard, turn, () => work(turn)) });
}

function askUnit<T>(turn: Turn, module: Module, call: UnitCall<T>): Promise<T> {
  return turn.ask(unitRequest(module.station.address, kindOfUnit(module), suitedTo(module.likelyModel, call)));
}

function read<T>({ module, caller }: Handle, format: CellFormat<T>, table: Table, start: number, count: number): Promise<T[]> {
  const { station } = module;
  const key = `unit ${station.address} ${table} ${start} ${count * format.width}`;
  return format.read(
    (call) =>
      runRead(module, caller, key, async (turn) => {
        if (table === 1) noteAccess(module, { kind: "read", start, count });
        const reply = await askUnit(turn, module, call);
        module.part(ServedReads).note({ table: TABLE_READ_BY[table], start, count: count * format.width });
        return reply;
      }),
    table,
    start,
    count,
  );
}

/**
 * Translates a write of coils or registers into one of outputs, by place, so that it takes account of the module's pulses as a digital
 * write does. Empty if no switch-off is owed.
 */
function asOutputs(module: Module, { kind }: CellFormat<unknown>, start: number, cells: readonly Cell[]): Map<number, Switching> {
  const { model } = module.part(Pulses);
  const digital = model && dialectOf(model).digital;
  const first = digital?.firstOutput?.[kind];
  if (!model || first === undefined) return new Map();
  // A model that reorders lists leaves it unsure which output gets what. Each then counts as a toggle: it may go on, and replaces no
  // pulse.
  const unsure = digital?.reordersLists && cells.length > 1;
  return new Map(cells.map((cell, index) => [placeOf(model, start + index - first), unsure || cell === "toggle" ? "toggle" : !!cell]));
}

/** Whether a write of these cells bears on the module's pulses, and so has work to do even if it changes no cell. */
export function meetsPulses(module: Module, format: CellFormat<unknown>, start: number, cells: readonly Cell[]): boolean {
  return asOutputs(module, format, start, cells).size > 0;
}

/** Sends the switch-offs that are due before a write of these cells, if it may switch something on. */
export function sendDueOffs(module: Module, turn: Turn, format: CellFormat<unknown>, write: Omit<CellsToWrite, "asList">): Promise<void> {
  const outputs = [...asOutputs(module, format, write.start, write.asked)];
  return module
    .part(Pulses)
    .goBefore(turn, new Map(outputs.map(([place, value]) => [place, towardsPulse(write, value)])), cellWrite(format, write));
}

/** The output channel of each of a write's cells. Nothing if the module has no outputs among cells of this kind. */
function channelsOf(module: Module, { kind }: CellFormat<unknown>, start: number, cells: readonly Cell[]): number[] | undefined {
  const model = module.likelyModel;
  const first = model && dialectOf(model).digital?.firstOutput?.[kind];
  return first === undefined ? undefined : cells.map((_, index) => start + index - first);
}

const isOutput = ({ likelyModel }: Module, channel: number): boolean => channel >= 0 && channel < (likelyModel?.digital?.outputs ?? 0);

/** Called before the write, since an on whose acknowledgement is lost may have happened all the same. */
function noteOns(module: Module, format: CellFormat<unknown>, start: number, cells: readonly Cell[]): void {
  for (const [index, channel] of channelsOf(module, format, start, cells)?.entries() ?? []) {
    if (cells[index]) module.part(Rests).noteOn(placeOf(module.likelyModel, channel));
  }
}

/** Tells those who follow the module's outputs of a write that may have moved some, and notes its offs. */
function tellTouched(module: Module, format: CellFormat<unknown>, start: number, cells: readonly Cell[]): void {
  const channels = channelsOf(module, format, start, cells);
  if (!channels) return;
  module.part(ModuleEvents).tell({ kind: "touched", channels });
  for (const [index, channel] of channels.entries()) {
    if (!cells[index]) module.part(Rests).noteOff(placeOf(module.likelyModel, channel), module.bus.clock.now());
  }
}

function parseValues<T>(payload: unknown, parse: Parser<T>, most: number): T[] {
  const count = Array.isArray(payload) ? payload.length : 1;
  if (count < 1 || count > most) {
    throw new DconError("BAD_INPUT", t`msg.payload has ${count} values, but must have 1 to ${most} from this start`);
  }
  return Array.isArray(payload) ? parseList(payload, PAYLOAD, parse) : [parse(payload, PAYLOAD)];
}

export interface CellsToWrite {
  readonly start: number;
  readonly asked: readonly Cell[];
  readonly asList: boolean;
  /** For each cell, the bits that are meant. The others are only written back as they were read, and replace no pulse. */
  readonly masks?: readonly number[];
  /** As its caller's. */
  readonly isRemote?: boolean;
  /** Called once the write is acknowledged. If it throws, the write replaces nothing that is owed. */
  readonly confirm?: () => Promise<void>;
}

const isKept = ({ masks }: CellsToWrite, index: number): boolean => (masks?.[index] ?? WHOLE_CELL) !== WHOLE_CELL;

function cellWrite({ kind }: CellFormat<unknown>, { start, asked, masks, isRemote }: Omit<CellsToWrite, "asList">): CellWrite {
  return { table: kind === "coil" ? "coil" : "holding", start, cells: asked, masks, isRemote };
}

/** A broadcast reaches every unit, so each that has a guard must pass it. One that does not answer holds nothing back. */
async function admitBroadcast({ modules }: Handle, turn: Turn, sendOffs: (() => Promise<unknown>) | undefined): Promise<void> {
  const unsure = modules.all.filter(
    ({ station, guard, health }) => station.protocol === "modbus" && guard && !guard.hasPassed && !health.isSilent,
  );
  if (unsure.length > 0) await sendOffs?.();
  for (const { guard } of unsure) await guard?.require(turn).catch(tolerate(...UNANSWERED));
}

/** Throws unless the units that a write reaches match what is expected of them. `sendOffs` does not wait for that. */
export function admitWrite(handle: Handle, turn: Turn, sendOffs?: () => Promise<unknown>): Promise<void> {
  return isBroadcast(handle.module) ? admitBroadcast(handle, turn, sendOffs) : handle.admit(turn, sendOffs);
}

/** Throws unless the units that a write reaches may be sent all of it. Its offs go in any case, except to another model. */
async function admitCells(handle: Handle, turn: Turn, write: CellsToWrite): Promise<void> {
  const { start, asked } = write;
  const offs = [...asked.keys()].filter((index) => asked[index] === false);
  if (asked.every((cell, index) => cell === false || (cell === true && isKept(write, index))))
    return (handle.guard ?? handle.module.guard)?.requireModel(turn);
  const sendEach = async (): Promise<void> => {
    for (const index of offs) await writeCells(handle, turn, COILS, { start: start + index, asked: [false], asList: true });
  };
  await admitWrite(handle, turn, offs.length > 0 ? sendEach : undefined);
}

/** What must come before a write: the check of the units that it reaches, and the switch-offs that are due. */
export async function prepareWrite(handle: Handle, turn: Turn, format: CellFormat<unknown>, write: CellsToWrite): Promise<void> {
  const { module } = handle;
  if (handle.guard || module.guard || isBroadcast(module)) await admitCells(handle, turn, write);
  await sendDueOffs(module, turn, format, write);
}

/** Sends one write, in a turn that the caller already has. */
export async function writeCells(handle: Handle, turn: Turn, format: CellFormat<unknown>, cells: CellsToWrite): Promise<unknown> {
  const write = { ...cells, isRemote: handle.caller.isRemote };
  await prepareWrite(handle, turn, format, write);
  return sendCells(handle.module, turn, format, write, unitsReachedBy(handle));
}

export function unitsReachedBy({ module, modules }: Handle): Module[] {
  return isBroadcast(module) ? modules.all.filter(({ station }) => station.protocol === "modbus") : [module];
}

/** Sends a write that is prepared, or is owed. It keeps the pulses, totals and cached settings of the units that it has `reached` right. */
export async function sendCells(
  module: Module,
  turn: Turn,
  format: CellFormat<unknown>,
  write: CellsToWrite,
  reached: readonly Module[] = [module],
): Promise<unknown> {
  const { start, asked, asList } = write;
  const before = asked.includes("toggle") ? await COILS.read((call) => askUnit(turn, module, call), 1, start, asked.length) : [];
  const cells = asked.map((cell, index) => (cell === "toggle" ? !before[index] : cell));
  const toAll = isBroadcast(module);
  const written = cellWrite(format, { ...write, asked: cells });
  for (const each of reached) {
    if (format.kind === "coil") noteAccess(each, { kind: "write", start, count: cells.length });
    // The write may change an input's type or the data format, and later readings would not show that, so the cached settings expire.
    each.settings.expireAll();
    if (!channelsOf(each, format, start, cells)?.every((channel) => isOutput(each, channel)))
      each.guard?.noteWrite({ ...written, count: cells.length });
    noteOns(each, format, start, cells);
  }
  const call = format.writeCall(start, cells, asList);
  const sent = await (toAll ? tellAllUnits(turn, module.bus.settings, call) : askUnit(turn, module, call));
  const meant = cells.map((cell, index) => (isKept(write, index) ? "toggle" : cell));
  if (write.confirm) await write.confirm();
  if (!toAll) for (const self of module.selves) self.part(Pulses).dropValues(written);
  for (const each of reached) {
    tellTouched(each, format, start, cells);
    // Nothing shows that a broadcast arrived, so one that says off leaves the switch-off owed.
    for (const self of each.selves) {
      for (const [place, on] of asOutputs(self, format, start, meant))
        if (on === true || (on === false && !toAll)) self.part(Pulses).dropWritten(place, on, write);
    }
  }
  return sent;
}

async function write(handle: Handle, format: CellFormat<unknown>, start: number, payload: unknown): Promise<unknown> {
  const asked = parseValues(payload, format.parse, mostValues(start, format.width, format.mostWritten)).flat();
  const toggles = asked.includes("toggle");
  if (toggles && isBroadcast(handle.module)) throw new DconError("BAD_INPUT", t`A broadcast cannot toggle, since no unit may answer it`);
  const work = (turn: Turn): Promise<unknown> => writeCells(handle, turn, format, { start, asked, asList: Array.isArray(payload) });
  const switches = toggles ? undefined : new Map(asked.map((cell, index) => [start + index, cell === true]));
  return handle.turn(
    "write",
    work,
    format.kind === "coil" ? { switches: () => switches, onlyOffs: asked.every((cell) => cell === false) } : {},
  );
}

export function cellsOf<T>(format: CellFormat<T>): CellAccess<T> {
  return {
    ...format,
    read: (handle, ...range) => read(handle, format, ...range),
    write: (handle, ...what) => write(handle, format, ...what),
  };
}

export const COIL_CELLS = cellsOf(COILS);
export const registerCells = (format: RegisterFormat): CellAccess<RegisterValue> => cellsOf(registers(format));
