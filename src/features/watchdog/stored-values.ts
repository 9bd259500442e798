import type { DigitalSpec, Model } from "../../catalog/types";
import { DconError } from "../../errors";
import { hex } from "../../protocol/address";
import { showBits, toBits, toMask } from "../../protocol/bits";
import { order, query } from "../../protocol/dcon-request";
import { readBits, writeCoils } from "../../protocol/modbus-request";
import { t, type Text } from "../../text";
import { input, parseBoolean, parseList } from "../../values";
import type { Module } from "../../modules/module";
import { readOutputs } from "../digital/outputs";
import { COILS } from "../digital/state";
import { unsupported, type Got, type Handle } from "../../modules/handle";
import type { ModuleTurn } from "../../modules/turn";
import { readStatus, requireWatchdog, type WatchdogStatus } from "./commands";

/** What the outputs take when the watchdog trips, and at power-on. The M7244 has no watchdog, so no safe values. */
export interface StoredValues {
  readonly safe: boolean[] | null;
  readonly powerOn: boolean[];
}

export type StoredKind = keyof StoredValues;
export type StoredStatus = StoredValues & (WatchdogStatus | { enabled: null; tripped: false; tripAfter: null });

const KINDS: Readonly<Record<StoredKind, { letter: string; name: Text }>> = {
  safe: { letter: "S", name: t`safe values` },
  powerOn: { letter: "P", name: t`power-on values` },
};

const PAYLOAD = input("msg.payload");

function specFor(module: Module, model: Model, kind: StoredKind): DigitalSpec {
  const spec = model.digital;
  if (!spec?.outputs || (spec.commands === "coils" && kind === "safe")) throw unsupported(module, model, KINDS[kind].name);
  if (spec.commands !== "coils") requireWatchdog(module, model);
  return spec;
}

async function readValues(turn: ModuleTurn, { commands, outputs }: DigitalSpec): Promise<StoredValues> {
  if (commands === "coils") return { safe: null, powerOn: await turn.modbus(readBits(1, COILS.powerOn, outputs)) };
  const bits = (digits: string): boolean[] => toBits(parseInt(digits, 16), outputs);
  if (commands === "alarm") {
    const what = t`read the power-on and safe values`;
    return turn.dcon(query("~4", what, /^([0-9A-F]{2})([0-9A-F]{2})$/, (powerOn, safe) => ({ safe: bits(safe), powerOn: bits(powerOn) })));
  }
  const pattern = outputs > 8 ? /^([0-9A-F]{4})$/ : /^([0-9A-F]{2})[0-9A-F]{2}$/;
  const read = (kind: StoredKind): Promise<boolean[]> =>
    turn.dcon(query(`~4${KINDS[kind].letter}`, t`read the ${KINDS[kind].name}`, pattern, bits));
  return { safe: await read("safe"), powerOn: await read("powerOn") };
}

async function withStatus(turn: ModuleTurn, values: StoredValues): Promise<StoredStatus> {
  const status = turn.model.protocol === "modbus" ? ({ enabled: null, tripped: false, tripAfter: null } as const) : await readStatus(turn);
  return { ...status, ...values };
}

export function readStoredValues(handle: Handle): Promise<Got<StoredStatus>> {
  return handle.run("read", (model) => {
    const spec = specFor(handle.module, model, "powerOn");
    return async (turn) => {
      await turn.verify();
      return withStatus(turn, await readValues(turn, spec));
    };
  });
}

async function store(turn: ModuleTurn, spec: DigitalSpec, kind: StoredKind, values: StoredValues, wanted: boolean[]): Promise<unknown> {
  const what = t`store the ${KINDS[kind].name}`;
  if (spec.commands === "coils") return turn.modbus(writeCoils(COILS.powerOn, wanted));
  const both = { ...values, [kind]: wanted };
  if (spec.commands === "alarm") return turn.dcon(order(`~5${hex(toMask(both.powerOn))}${hex(toMask(both.safe ?? []))}`, what));
  const outputs = await readOutputs(turn);
  if (toMask(outputs) !== toMask(wanted)) {
    const advice = t`Switch them to ${showBits(wanted)} first, when that is safe`;
    throw new DconError(
      "BAD_INPUT",
      t`${turn.subject} can only store what is on its outputs now, which is ${showBits(outputs)}. ${advice}`,
    );
  }
  return turn.dcon(order(`~5${KINDS[kind].letter}`, what, { effect: "once" }));
}

/** Never drives an output, and writes the EEPROM only if it holds something else. */
export async function storeValues(handle: Handle, kind: StoredKind, payload: unknown): Promise<Got<StoredStatus>> {
  const list = parseList(payload, PAYLOAD, parseBoolean);
  return handle.run("write", (model) => {
    const spec = specFor(handle.module, model, kind);
    const wanted = parseList(list, PAYLOAD, parseBoolean, spec.outputs);
    const holdsWanted = (values: StoredValues): boolean => toMask(values[kind] ?? []) === toMask(wanted);
    return async (turn) => {
      await turn.verify();
      const before = await readValues(turn, spec);
      if (holdsWanted(before)) return withStatus(turn, before);
      await store(turn, spec, kind, before, wanted);
      const after = await readValues(turn, spec);
      if (!holdsWanted(after)) throw new DconError("BAD_REPLY", t`${turn.subject} did not keep ${kind}. Check the model, then try again`);
      return withStatus(turn, after);
    };
  });
}
