// Reads a module's settings, and tells how they differ from those that are kept for it.
import { findModel, has, mergeModels, prefixed } from "../../catalog/lookup";
import { showType } from "../../catalog/ranges";
import type { Model } from "../../catalog/types";
import { dialectOf } from "../../dialects/capabilities";
import { same } from "../../dialects/settings";
import { DconError, hasCode, tolerate } from "../../errors";
import type { Keep, KeptKey } from "../../modules/devices";
import type { ModuleTurn } from "../../modules/turn";
import { showStation, type Station } from "../../protocol/address";
import { isNotNow } from "../../protocol/answers";
import { showBits } from "../../protocol/bits";
import { t, type Text, type TextValue } from "../../text";
import { setting } from "../../values";
import { keepParsers, STORED_KINDS } from "./keep";

/** `found` is `null` for a setting that the module lacks, and for a module that does not tell its model. */
export interface Difference {
  readonly key: KeptKey | "model";
  readonly kept: unknown;
  readonly found: unknown;
}

/** What a device must be. */
export interface Expected {
  /** The row's. With `auto`, a kept name may tell one. */
  readonly model: Model | undefined;
  readonly keep: Keep;
}

export const showsOtherModel = (differences: readonly Difference[]): boolean => differences.some(({ key }) => key === "model");

/** Whether a module of this `name` may be a `model`. A name leaves out the vendor, and two vendors may sell different modules under one. */
export function mayBe(name: string, model: Model): boolean {
  const readings = [name, ...model.vendors.map((vendor) => prefixed(vendor, name))].flatMap((each) => findModel(each) ?? []);
  return readings.some((each) => mergeModels({ ...each, vendors: model.vendors }, model) !== undefined);
}

/** The difference, if the module's name is that of another model. A name that is no model's tells nothing, and neither does the kept one. */
export function otherModelNamed(name: string | null, { model, keep }: Expected): Difference | undefined {
  const wanted = model ?? (keep.name === undefined ? undefined : findModel(keep.name));
  if (name === null || name === keep.name || !wanted || wanted.source === "user" || !findModel(name) || mayBe(name, wanted))
    return undefined;
  return { key: "model", kept: wanted.title, found: name };
}

/** The module's name, if it is kept or may tell the model. */
export async function nameOf(turn: ModuleTurn, { keep }: Expected): Promise<string | null> {
  const isKept = keep.name !== undefined;
  if (!isKept && !has(turn.model, "name")) return null;
  return (await dialectOf(turn.model).setup?.readName?.(turn, isKept)) ?? null;
}

/** For `.catch()`: a module that refuses the read lacks the setting, or is in a format in which that cannot be read. */
function ifLacking(error: unknown): undefined {
  if (isNotNow(error)) throw error;
  return tolerate("REJECTED", "MODBUS_EXCEPTION", "UNSUPPORTED")(error);
}

/** Reads these settings, and any that come in the same replies. For a DCON module that leaves out the name. */
async function readSettings(turn: ModuleTurn, keys: readonly KeptKey[]): Promise<Record<string, unknown>> {
  const { setup, storedValues } = dialectOf(turn.model);
  const found = { ...(await (setup?.readUngrouped ?? setup?.describe)?.(turn).catch(ifLacking)) };
  for (const group of setup?.groups ?? []) {
    const isWanted = !group.described && keys.some((key) => key in group.parsers(turn.model));
    if (isWanted) Object.assign(found, await group.read(turn).catch(ifLacking));
  }
  const readsStored = STORED_KINDS.some((kind) => keys.includes(kind));
  return { ...found, ...(readsStored && (await storedValues?.read(turn).catch(ifLacking))) };
}

/** A row without a model has its values as they were typed, such as `K` for the type `0F`. */
function asModelHasIt(model: Model, key: KeptKey, kept: unknown): unknown {
  try {
    return keepParsers(model)[key]?.(kept, setting(key)) ?? kept;
  } catch {
    return kept;
  }
}

/** Sends nothing but reads. Another model is the only difference then, since the other commands may mean something else to it. */
export async function compare(turn: ModuleTurn, expected: Expected): Promise<Difference[]> {
  const { model } = turn;
  const { keep } = expected;
  const keys = Object.keys(keep) as KeptKey[];
  try {
    await turn.verify();
    const name = await nameOf(turn, expected);
    const other = otherModelNamed(name, expected);
    if (other) return [other];
    const found: Record<string, unknown> = { name, ...(await readSettings(turn, keys)) };
    return keys
      .map((key) => ({ key, kept: asModelHasIt(model, key, keep[key]), found: found[key] ?? null }))
      .filter(({ kept, found }) => !same(kept, found));
  } catch (error) {
    // Its type code or its name register is that of another kind of module.
    if (!hasCode(error, "BAD_CONFIG")) throw error;
    return [{ key: "model", kept: model.title, found: (await dialectOf(model).setup?.readName?.(turn, false)) ?? null }];
  }
}

function showValue(model: Model, key: Difference["key"], value: unknown): TextValue {
  if (value === null) return key === "model" ? t`another kind` : t`missing`;
  if (key === "type" && !model.counters) return `${String(value)} (${showType(model, String(value))})`;
  if (!Array.isArray(value)) return JSON.stringify(value);
  return value.every((each) => typeof each === "boolean") ? showBits(value) : value.join(" ");
}

export function mismatchError(station: Station, model: Model, differences: readonly Difference[], wasDisarmed: boolean): DconError {
  const each = differences.map(({ key, kept, found }) => t`${key} is ${showValue(model, key, found)}, not ${showValue(model, key, kept)}`);
  const cause = t`${showStation(station)} differs from what the bus's list keeps for it: ${each.reduce((all, next) => t`${all}; ${next}`)}`;
  const advice: Text = showsOtherModel(differences)
    ? t`Fit the right model, or correct the list`
    : t`Restore its settings on its card or with a module node, or correct the list`;
  return new DconError("MISMATCH", wasDisarmed ? t`${cause}. Its watchdog has been disarmed. ${advice}` : t`${cause}. ${advice}`);
}
