// The routes for a listed device's kept settings.
import { backUp } from "../src/features/kept/backup";
import { checkOf } from "../src/features/kept/check";
import { keepParsers } from "../src/features/kept/keep";
import { restore, verify } from "../src/features/kept/restore";
import type { Keep, KeptKey } from "../src/modules/devices";
import type { Handle } from "../src/modules/handle";
import { input, isBlank } from "../src/values";
import { moduleAddress } from "../nodes/common/fields/module";
import type { KeptAnswer } from "./contract";
import { momentOn } from "./findings";
import { surveyOf } from "./survey";
import type { Operation } from "./target";

export const backUpSettings: Operation = async (handle) => (await backUp(handle)).value;

export const verifySettings: Operation = async (handle) => (await verify(handle)).value;

export const restoreSettings: Operation = async (handle, call) => {
  const { bus, station } = handle.module;
  const { from: given } = call.body;
  const from = isBlank(given) ? undefined : moduleAddress(bus.settings.medium, station.protocol)(given, input("from"));
  const { value } = await restore(handle, from);
  if (from !== undefined && from !== station.address) {
    const { findings, occupants } = surveyOf(call);
    findings.noteMissing({ ...station, address: from }, momentOn(bus));
    for (const address of [from, station.address]) occupants.vacate({ ...station, address });
  }
  return value;
};

/**
 * Makes a change on a device's card. If the device has kept settings, those among `keys` are kept as changed from now on, or the change
 * itself would stop the flows. The answer's `kept` has them, for the editor to put into the device's row.
 */
export async function keepingChanges<T extends object>(
  handle: Handle,
  keys: readonly string[],
  change: () => Promise<T>,
  settingsIn: (result: T) => object,
): Promise<T & KeptAnswer> {
  const check = checkOf(handle.module);
  if (!check) return change();
  const keptIn = (result: T): Keep => {
    const model = handle.module.likelyModel;
    const canKeep = ([key, value]: [string, unknown]): boolean =>
      keys.includes(key) && value !== null && model !== undefined && key in keepParsers(model);
    return Object.fromEntries(Object.entries(settingsIn(result)).filter(canKeep));
  };
  const result = await check.amend(keys as readonly KeptKey[], change, keptIn);
  return { ...result, kept: keptIn(result) };
}
