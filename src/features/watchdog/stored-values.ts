import { channelCount } from "../../catalog/labels";
import type { Model } from "../../catalog/types";
import { capability, dialectOf, unsupported } from "../../dialects/capabilities";
import type { ValueStore } from "../../dialects/dialect";
import { STORED_NAMES, type StoredKind, type StoredValues, type WatchdogStatus } from "../../dialects/readings";
import { notKeptError } from "../../dialects/turn";
import { DconError } from "../../errors";
import type { Got, Handle } from "../../modules/handle";
import type { Module } from "../../modules/module";
import type { ModuleTurn } from "../../modules/turn";
import { showBits, toMask } from "../../protocol/bits";
import { t } from "../../text";
import { input, parseBoolean, parseList } from "../../values";
import { readStatus } from "./watchdog";

export type StoredStatus = StoredValues & (WatchdogStatus | { enabled: null; tripped: false; tripAfter: null });

const PAYLOAD = input("msg.payload");

function storeFor(module: Module, model: Model, kind: StoredKind): ValueStore {
  const { digital, storedValues } = dialectOf(model);
  if (storedValues?.kinds.includes(kind)) return storedValues;
  // Outputs that have no stored values at all lack the watchdog that these come with.
  if (digital && !storedValues && model.digital?.outputs) capability(module, model, "watchdog");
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

async function requireOnOutputs(turn: ModuleTurn, wanted: boolean[]): Promise<void> {
  const outputs = await turn.use("digital").readOutputs(turn);
  if (toMask(outputs) === toMask(wanted)) return;
  const advice = t`Switch them to ${showBits(wanted)} first, when that is safe`;
  throw new DconError("BAD_INPUT", t`${turn.subject} can only store what is on its outputs now, which is ${showBits(outputs)}. ${advice}`);
}

/** Never drives an output, and writes the EEPROM only if it holds something else. */
export async function storeValues(handle: Handle, kind: StoredKind, payload: unknown): Promise<Got<StoredStatus>> {
  const list = parseList(payload, PAYLOAD, parseBoolean);
  return handle.run("write", (model) => {
    const store = storeFor(handle.module, model, kind);
    const wanted = parseList(list, PAYLOAD, parseBoolean, channelCount(model, "outputs"));
    const holdsWanted = (values: StoredValues): boolean => toMask(values[kind] ?? []) === toMask(wanted);
    return async (turn) => {
      await turn.verify();
      const before = await store.read(turn);
      if (holdsWanted(before)) return withStatus(turn, before);
      if (store.copiesOutputs) await requireOnOutputs(turn, wanted);
      await store.store(turn, kind, wanted, before);
      const after = await store.read(turn);
      if (!holdsWanted(after)) throw notKeptError(turn, kind);
      return withStatus(turn, after);
    };
  });
}
