// Most modules cannot be told their safe or power-on values. They can only store what is on their outputs now, and switching the
// outputs for that would start real machines. So the user must switch them first, and this file only checks and stores:
//
//   ~014S   !010000   the safe values are all off, and the user wants output 0 on
//   @01     >0100     the outputs are as wanted; if they were not, the request would fail here
//   ~015S   !01       stored, and then read back
import { channelCount } from "../../catalog/labels";
import type { Model } from "../../catalog/types";
import { capability, dialectOf, unsupported } from "../../dialects/capabilities";
import type { ValueStore } from "../../dialects/dialect";
import { STORED_NAMES, type OutputValues, type StoredKind, type StoredValues, type WatchdogStatus } from "../../dialects/readings";
import { same } from "../../dialects/settings";
import { notKeptError } from "../../dialects/turn";
import { DconError } from "../../errors";
import type { Got, Handle } from "../../modules/handle";
import type { Module } from "../../modules/module";
import type { ModuleTurn } from "../../modules/turn";
import { showBits } from "../../protocol/bits";
import { t } from "../../text";
import { input, parseBoolean, parseList, parseQuantity, type Field, type Parser } from "../../values";
import { readOutputsIn } from "../analog/write";
import { channelsIn } from "../channels";
import { readStatus } from "./status";

export type StoredStatus = StoredValues & (WatchdogStatus | { enabled: null; tripped: false; tripAfter: null });

const PAYLOAD = input("msg.payload");

function storeFor(module: Module, model: Model, kind: StoredKind): ValueStore {
  const { storedValues } = dialectOf(model);
  if (storedValues?.kinds.includes(kind)) return storedValues;
  // Stored values come with the host watchdog. So for a model with outputs and no stored values, the error names the missing watchdog.
  if (!storedValues && (model.analogOut || model.digital?.outputs)) capability(module, model, "watchdog");
  throw unsupported(module, model, STORED_NAMES[kind]);
}

async function withStatus(turn: ModuleTurn, values: StoredValues): Promise<StoredStatus> {
  const status = dialectOf(turn.model).watchdog ? await readStatus(turn) : ({ enabled: null, tripped: false, tripAfter: null } as const);
  return { ...status, ...values };
}

export function readStoredValues(handle: Handle): Promise<Got<StoredStatus>> {
  return handle.forRepair.run("read", (model) => {
    const store = storeFor(handle.module, model, "powerOn");
    return async (turn) => {
      await turn.verify();
      turn.guard?.expire();
      return withStatus(turn, await store.read(turn));
    };
  });
}

/** Rounds to the three decimals that a module reports, so that the values can be compared. */
const parseLevel: Parser<number> = (value, field) => Number(parseQuantity(value, field).toFixed(3)) + 0;

/** Accepts an analog or a digital value, for the check that is made before the model is known. */
export const parseEither: Parser<boolean | number> = (value, field) => {
  try {
    return parseQuantity(value, field);
  } catch {
    return parseBoolean(value, field);
  }
};

/** A value for each of the model's outputs. */
export function parseOutputValues(value: unknown, field: Field, model: Model): OutputValues {
  return model.analogOut
    ? parseList(value, field, parseLevel, model.analogOut.channels)
    : parseList(value, field, parseBoolean, channelCount(model, "outputs"));
}

/** The values were not stored, since they are not on the outputs. */
export class OutputsDiffer extends DconError {}

const show = (values: OutputValues): string => (values.every((value) => typeof value === "boolean") ? showBits(values) : values.join(", "));

async function readOutputs(turn: ModuleTurn): Promise<OutputValues> {
  if (!turn.model.analogOut) return turn.use("digital").readOutputs(turn);
  const readings = await readOutputsIn(turn, channelsIn(turn.module, turn.model, "analogOut", ~0));
  return readings.map(({ value }) => value);
}

async function requireOnOutputs(turn: ModuleTurn, wanted: OutputValues): Promise<void> {
  const outputs = await readOutputs(turn);
  if (same(outputs, wanted)) return;
  const advice = t`Switch them to ${show(wanted)} first, when that is safe`;
  throw new OutputsDiffer("BAD_INPUT", t`${turn.subject} can only store what is on its outputs now, which is ${show(outputs)}. ${advice}`);
}

/** Stores safe or power-on values. It never drives an output, and writes the EEPROM only if that holds other values or cannot be read. */
export async function storeValues(handle: Handle, kind: StoredKind, payload: unknown): Promise<Got<StoredStatus>> {
  const list = parseList(payload, PAYLOAD, parseEither);
  return handle.forRepair.run("write", (model) => {
    const store = storeFor(handle.module, model, kind);
    const wanted = parseOutputValues(list, PAYLOAD, model);
    return async (turn) => {
      await turn.verify();
      turn.guard?.expire();
      const before = await store.read(turn);
      if (same(before[kind], wanted)) return withStatus(turn, before);
      if (store.copiesOutputs) await requireOnOutputs(turn, wanted);
      await store.store(turn, kind, wanted, before);
      const after = await store.read(turn);
      if (after[kind] && !same(after[kind], wanted)) throw notKeptError(turn, kind);
      return withStatus(turn, after);
    };
  });
}
