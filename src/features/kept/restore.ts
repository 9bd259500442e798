// Compares a listed device with its kept settings, and writes those that differ. Nothing here moves an output.
import { rangesOf } from "../../catalog/ranges";
import type { Model } from "../../catalog/types";
import { dialectOf } from "../../dialects/capabilities";
import { DconError } from "../../errors";
import type { Device } from "../../modules/devices";
import type { Got, Handle } from "../../modules/handle";
import { showStation } from "../../protocol/address";
import { t } from "../../text";
import { setting, type Parser } from "../../values";
import { readAnalogOutputs } from "../analog/write";
import { parseChannel } from "../channels";
import { configureModule } from "../setup/configure";
import { OutputsDiffer, storeValues } from "../watchdog/stored-values";
import { checkOf, KeptCheck } from "./check";
import { showsOtherModel, type Difference } from "./compare";
import { fitSpare } from "./fit-spare";
import { STORED_KINDS } from "./keep";

export interface Verified {
  readonly ok: boolean;
  readonly differences: Difference[];
}

function deviceOf({ modules, module }: Handle): Device {
  const device = modules.devices.at(module.station);
  if (device) return device;
  throw new DconError(
    "BAD_CONFIG",
    t`${showStation(module.station)} is not in the bus's list of devices, so nothing is kept for it. Add it there`,
  );
}

/** A listed device that keeps no settings is still compared with its row's model. */
const checkFor = (handle: Handle): KeptCheck => checkOf(handle.module) ?? new KeptCheck(handle.module, deviceOf(handle));

export async function verify(handle: Handle): Promise<Got<Verified>> {
  const check = checkFor(handle);
  const { model, value } = await handle.forRepair.run("read", () => (turn) => check.check(turn.line));
  return { model, value: { ok: value.length === 0, differences: structuredClone([...value]) } };
}

/** Another range gives an analog output another signal, unless the output is at 0 and the new range has that too. */
async function wouldMoveOutput(handle: Handle, model: Model, { key, kept }: Difference): Promise<boolean> {
  if (!model.analogOut || key !== "type") return false;
  const [range] = rangesOf(model, String(kept));
  if (!range || range.low > 0 || !model.analogOut.reads?.includes("present")) return true;
  return (await readAnalogOutputs(handle, parseChannel("all", setting("channel")))).value.some(({ value }) => value !== 0);
}

/** Whether `configure` can set the kept value. */
function isSettable(model: Model, { key, kept, found }: Difference): boolean {
  const parsers: Readonly<Record<string, Parser<unknown> | undefined>> = dialectOf(model).setup?.parsers ?? {};
  try {
    return found !== null && parsers[key]?.(kept, setting(key)) !== undefined;
  } catch {
    return false;
  }
}

async function writeSettings(handle: Handle, model: Model, differences: readonly Difference[]): Promise<void> {
  const { protocol, address } = handle.module.station;
  // At address 0 a change must say which address the module is to store.
  const always = protocol === "dcon" && address === 0 ? { address } : {};
  const configure = async (chosen: readonly Difference[]): Promise<unknown> =>
    chosen.length > 0 && configureModule(handle, { ...always, ...Object.fromEntries(chosen.map(({ key, kept }) => [key, kept])) });
  const settable = differences.filter((each) => isSettable(model, each));
  // An analog output can be read only in engineering format, so its type comes last.
  const last = settable.filter(({ key }) => model.analogOut && key === "type");
  await configure(settable.filter((each) => !last.includes(each)));
  for (const each of last) if (!(await wouldMoveOutput(handle, model, each))) await configure([each]);
}

/** Most modules can only store what is on their outputs. Values that would need those to move are left to the user. */
async function storeKept(handle: Handle, differences: readonly Difference[]): Promise<void> {
  // An analog value means nothing in another range.
  if (differences.some(({ key }) => key === "type" || key === "format") && handle.knownModel?.analogOut) return;
  for (const kind of STORED_KINDS) {
    const { kept, found } = differences.find(({ key }) => key === kind) ?? {};
    if (!Array.isArray(kept) || !Array.isArray(found) || kept.length !== found.length) continue;
    await storeValues(handle, kind, kept).catch((error: unknown) => (error instanceof OutputsDiffer ? undefined : Promise.reject(error)));
  }
}

/** With `from`, the module at that address is first moved here. Gives what still differs afterwards. */
export async function restore(asker: Handle, from?: number): Promise<Got<Verified>> {
  const handle = asker.forRepair;
  if (from !== undefined) await fitSpare(handle, deviceOf(handle), checkFor(handle).keep, from);
  const before = await verify(handle);
  const { model, value } = before;
  if (value.ok || showsOtherModel(value.differences)) return before;
  await writeSettings(handle.as(model), model, value.differences);
  const between = await verify(handle);
  if (between.value.ok) return between;
  await storeKept(handle.as(model), between.value.differences);
  return verify(handle);
}
