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
import { input, parseBoolean, parseList, parseQuantity, type Parser } from "../../values";
import { readOutputsIn } from "../analog/write";
import { channelsIn } from "../channels";
import { readStatus } from "./status";

export type StoredStatus = StoredValues & (WatchdogStatus | { enabled: null; tripped: false; tripAfter: null });

const PAYLOAD = input("msg.payload");

function storeFor(module: Module, model: Model, kind: StoredKind): ValueStore {
  const { storedValues } = dialectOf(model);
  if (storedValues?.kinds.includes(kind)) return storedValues;
  // Outputs that have no stored values at all lack the watchdog that these come with.
  if (!storedValues && (model.analogOut || model.digital?.outputs)) capability(module, model, "watchdog");
  throw unsupported(module, model, STORED_NAMES[kind]);
}

async function withStatus(turn: ModuleTurn, values: StoredValues): Promise<StoredStatus> {
  const status = dialectOf(turn.model).watchdog ? await readStatus(turn) : ({ enabled: null, tripped: false, tripAfter: null } as const);
  return { ...status, ...values };
}

export function readStoredValues(handle: Handle): Promise<Got<StoredStatus>> {
  return handle.run("read", (model) => {
    const store = storeFor(handle.module, model, "powerOn");
    return async (turn) => {
      await turn.verify();
      return withStatus(turn, await store.read(turn));
    };
  });
}

/** As finely as a module tells it. */
const parseLevel: Parser<number> = (value, field) => Number(parseQuantity(value, field).toFixed(3)) + 0;

/** Before the model is known. */
const parseEither: Parser<boolean | number> = (value, field) => {
  try {
    return parseQuantity(value, field);
  } catch {
    return parseBoolean(value, field);
  }
};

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
  throw new DconError("BAD_INPUT", t`${turn.subject} can only store what is on its outputs now, which is ${show(outputs)}. ${advice}`);
}

/** Never drives an output, and writes the EEPROM only if it holds something else or cannot tell. */
export async function storeValues(handle: Handle, kind: StoredKind, payload: unknown): Promise<Got<StoredStatus>> {
  const list = parseList(payload, PAYLOAD, parseEither);
  return handle.run("write", (model) => {
    const store = storeFor(handle.module, model, kind);
    const wanted: OutputValues = model.analogOut
      ? parseList(list, PAYLOAD, parseLevel, model.analogOut.channels)
      : parseList(list, PAYLOAD, parseBoolean, channelCount(model, "outputs"));
    return async (turn) => {
      await turn.verify();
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
