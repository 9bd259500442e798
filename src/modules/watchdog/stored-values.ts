import type { DigitalSpec, Model } from "../../catalog/types";
import { DconError } from "../../errors";
import { hex } from "../../protocol/address";
import { showBits, toBits, toMask } from "../../protocol/bits";
import { order, query } from "../../protocol/dcon-request";
import { readBits, writeCoils } from "../../protocol/modbus-request";
import { t, type Text } from "../../text";
import { input, parseBoolean, parseList } from "../../values";
import type { Device } from "../device";
import { readOutputs } from "../digital/outputs";
import { COILS } from "../digital/state";
import { unsupported, type Got, type Module } from "../module";
import type { Session } from "../session";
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

function specFor(device: Device, model: Model, kind: StoredKind): DigitalSpec {
  const spec = model.digital;
  if (!spec?.outputs || (spec.commands === "coils" && kind === "safe")) throw unsupported(device, model, KINDS[kind].name);
  if (spec.commands !== "coils") requireWatchdog(device, model);
  return spec;
}

async function readValues(session: Session, { commands, outputs }: DigitalSpec): Promise<StoredValues> {
  if (commands === "coils") return { safe: null, powerOn: await session.modbus(readBits(1, COILS.powerOn, outputs)) };
  const bits = (digits: string): boolean[] => toBits(parseInt(digits, 16), outputs);
  if (commands === "alarm") {
    const what = t`read the power-on and safe values`;
    return session.dcon(
      query("~4", what, /^([0-9A-F]{2})([0-9A-F]{2})$/, (powerOn, safe) => ({ safe: bits(safe), powerOn: bits(powerOn) })),
    );
  }
  const pattern = outputs > 8 ? /^([0-9A-F]{4})$/ : /^([0-9A-F]{2})[0-9A-F]{2}$/;
  const read = (kind: StoredKind): Promise<boolean[]> =>
    session.dcon(query(`~4${KINDS[kind].letter}`, t`read the ${KINDS[kind].name}`, pattern, bits));
  return { safe: await read("safe"), powerOn: await read("powerOn") };
}

async function withStatus(session: Session, values: StoredValues): Promise<StoredStatus> {
  const status =
    session.model.protocol === "modbus" ? ({ enabled: null, tripped: false, tripAfter: null } as const) : await readStatus(session);
  return { ...status, ...values };
}

export function readStoredValues(module: Module): Promise<Got<StoredStatus>> {
  return module.run("read", (model) => {
    const spec = specFor(module.device, model, "powerOn");
    return async (session) => {
      await session.verify();
      return withStatus(session, await readValues(session, spec));
    };
  });
}

async function store(session: Session, spec: DigitalSpec, kind: StoredKind, values: StoredValues, wanted: boolean[]): Promise<unknown> {
  const what = t`store the ${KINDS[kind].name}`;
  if (spec.commands === "coils") return session.modbus(writeCoils(COILS.powerOn, wanted));
  const both = { ...values, [kind]: wanted };
  if (spec.commands === "alarm") return session.dcon(order(`~5${hex(toMask(both.powerOn))}${hex(toMask(both.safe ?? []))}`, what));
  const outputs = await readOutputs(session);
  if (toMask(outputs) !== toMask(wanted)) {
    const advice = t`Switch them to ${showBits(wanted)} first, when that is safe`;
    throw new DconError(
      "BAD_INPUT",
      t`${session.subject} can only store what is on its outputs now, which is ${showBits(outputs)}. ${advice}`,
    );
  }
  return session.dcon(order(`~5${KINDS[kind].letter}`, what, { effect: "once" }));
}

/** Never drives an output, and writes the EEPROM only if it holds something else. */
export async function storeValues(module: Module, kind: StoredKind, payload: unknown): Promise<Got<StoredStatus>> {
  const list = parseList(payload, PAYLOAD, parseBoolean);
  return module.run("write", (model) => {
    const spec = specFor(module.device, model, kind);
    const wanted = parseList(list, PAYLOAD, parseBoolean, spec.outputs);
    const holdsWanted = (values: StoredValues): boolean => toMask(values[kind] ?? []) === toMask(wanted);
    return async (session) => {
      await session.verify();
      const before = await readValues(session, spec);
      if (holdsWanted(before)) return withStatus(session, before);
      await store(session, spec, kind, before, wanted);
      const after = await readValues(session, spec);
      if (!holdsWanted(after))
        throw new DconError("BAD_REPLY", t`${session.subject} did not keep ${kind}. Check the model, then try again`);
      return withStatus(session, after);
    };
  });
}
