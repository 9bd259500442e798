// The routes for a listed device's kept settings.
import { findModel } from "../src/catalog/lookup";
import { DconError } from "../src/errors";
import { backUp } from "../src/features/kept/backup";
import { checkOf } from "../src/features/kept/check";
import { mismatchError } from "../src/features/kept/compare";
import { keepParsers } from "../src/features/kept/keep";
import { restore, verify } from "../src/features/kept/restore";
import { isIdentified } from "../src/features/setup/identify";
import type { Keep, KeptKey } from "../src/modules/devices";
import type { Handle } from "../src/modules/handle";
import { readAddress, showAddress, showStation } from "../src/protocol/address";
import { quote, t } from "../src/text";
import { input, isBlank } from "../src/values";
import { moduleAddress } from "../nodes/common/fields/module";
import type { Backup, KeptAnswer } from "./contract";
import { momentOn } from "./findings";
import { surveyOf } from "./survey";
import type { Operation } from "./target";

/** A module of another model than its row's is read as what it is, since the row's commands may mean something else to it. */
async function asFound(handle: Handle): Promise<Handle> {
  const { station } = handle.module;
  if (!handle.modules.devices.at(station)) return handle;
  const { model, value } = await verify(handle);
  const other = value.differences.find(({ key }) => key === "model");
  if (!other) return handle;
  const found = typeof other.found === "string" ? findModel(other.found) : undefined;
  if (found?.protocol !== station.protocol) throw mismatchError(station, model, [other], false);
  return handle.as(found);
}

export async function backUpSettings(handle: Handle): Promise<Backup> {
  const { model, value } = await backUp(await asFound(handle));
  return { model: isIdentified(model) ? model.title : null, keep: value };
}

export const verifySettings: Operation = async (handle) => (await verify(handle)).value;

/** The driver refuses a listed device. A flow may also use a module by its number alone. */
function requireUnused({ modules, module }: Handle, from: number): void {
  const { station, health } = modules.beside(module, from);
  if (health.watchers > 0 && !modules.devices.at(station))
    throw new DconError("BAD_INPUT", t`${showStation(station)} is used by a node, so it is not taken for a spare`);
}

export const restoreSettings: Operation = async (handle, call) => {
  const { bus, station } = handle.module;
  const { from: given } = call.body;
  const from = isBlank(given) ? undefined : moduleAddress(bus.settings.medium, station.protocol)(given, input("from"));
  if (from === undefined || from === station.address) return (await restore(handle)).value;
  requireUnused(handle, from);
  const { value } = await restore(handle, from);
  const { findings, occupants } = surveyOf(call);
  findings.forget(station);
  occupants.vacate(station);
  // On another tuning, the card at the spare's old address is another module's.
  const left = handle.modules.beside(handle.module, from).station;
  if (left.tuning && findings.verdictOn({ ...station, address: from }, bus).foundHere) return value;
  findings.noteMissing({ ...station, address: from }, momentOn(bus));
  occupants.vacate({ ...station, address: from });
  return value;
};

/** A listed device that is moved to another one's address would be sent that one's writes. */
export function requireNoOtherDeviceAt({ modules: { devices }, module: { station } }: Handle, given: unknown): void {
  const address = readAddress(given);
  const other = address === undefined || address === station.address ? undefined : devices.at({ ...station, address });
  if (!other || !devices.at(station)) return;
  const cause = t`The address ${showAddress(other.address)} is that of ${quote(other.name)} in the bus's list of devices`;
  throw new DconError("BAD_INPUT", t`${cause}. Choose a free address`);
}

/**
 * Makes a change on a device's card. If the device has kept settings, those among `keys` are kept as changed from now on, or the change
 * itself would stop the flows. The answer's `kept` has them for the device's row in the editor, which may not be deployed yet.
 */
export async function keepingChanges<T extends object>(
  handle: Handle,
  keys: readonly string[],
  change: () => Promise<T>,
  settingsIn: (result: T) => object,
): Promise<T & KeptAnswer> {
  const check = checkOf(handle.module);
  const known = handle.knownModel;
  const keptIn = (result: T): Keep => {
    const model = known ?? handle.module.likelyModel;
    const canKeep = ([key, value]: [string, unknown]): boolean =>
      keys.includes(key) && value !== null && (model ? key in keepParsers(model) : key === "name");
    return Object.fromEntries(Object.entries(settingsIn(result)).filter(canKeep));
  };
  const result = await (check ? check.amend(keys as readonly KeptKey[], change, keptIn) : change());
  return { ...result, kept: keptIn(result) };
}
