import { has } from "../catalog/lookup";
import type { Model } from "../catalog/types";
import { DconError } from "../errors";
import type { Protocol } from "../protocol/address";
import type { Call } from "../protocol/modbus-request";
import { t, type Text } from "../text";
import { dconDialect } from "./dcon";
import type { Dialect } from "./dialect";
import { modbusDialect } from "./modbus";
import { subjectOf, type AtStation } from "./turn";

export type Capability = Exclude<keyof Dialect, "checkName" | "resync">;

const NAMES: Readonly<Record<Capability, Text>> = {
  digital: t`digital inputs or outputs`,
  sample: t`synchronised sampling`,
  latches: t`latches`,
  counters: t`counters`,
  resetFlag: t`reset flag`,
  analogIn: t`analog inputs`,
  coldJunction: t`cold junction`,
  analogOut: t`analog outputs`,
  alarms: t`alarms`,
  watchdog: t`host watchdog`,
  storedValues: t`safe or power-on values`,
  setup: t`name or settings that this package can read`,
  diagnose: t`diagnosis`,
  display: t`display`,
  calibration: t`calibration`,
};

const BUILDERS: Readonly<Record<Protocol, (model: Model) => Dialect>> = { dcon: dconDialect, modbus: modbusDialect };
const built = new WeakMap<Model, Dialect>();

export function dialectOf(model: Model): Dialect {
  let dialect = built.get(model);
  if (!dialect) built.set(model, (dialect = BUILDERS[model.protocol](model)));
  return dialect;
}

/** Gives the call with the resync reads that suit its unit, if the unit's model is known. */
export function suitedTo<T>(model: Model | undefined, call: Call<T>): Call<T> {
  const resync = model && dialectOf(model).resync;
  return resync ? { ...call, resync } : call;
}

export function unsupported(at: AtStation, model: Model, lacks: Text): DconError {
  return new DconError("UNSUPPORTED", t`${subjectOf(at, model)} has no ${lacks}. Check the address, the model and the operation`);
}

/** Gives the model's implementation of a capability, or throws `UNSUPPORTED`. */
export function capability<K extends Capability>(at: AtStation, model: Model, key: K, name = NAMES[key]): NonNullable<Dialect[K]> {
  const found = dialectOf(model)[key];
  if (found) return found;
  if (key === "watchdog" && model.modbus?.tripped !== undefined) {
    const own = t`${subjectOf(at, model)} has a host watchdog, but this package does not drive it over Modbus`;
    throw new DconError("UNSUPPORTED", t`${own}. Set the module to DCON to use it`);
  }
  if (key !== "watchdog" || !has(model, "own-safety")) throw unsupported(at, model, name);
  const own = t`${subjectOf(at, model)} has a safety function of its own in place of a host watchdog, which this package does not drive`;
  throw new DconError("UNSUPPORTED", t`${own}. Set it with the vendor's utility`);
}
