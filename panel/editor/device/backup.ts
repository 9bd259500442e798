// Reads the settings that new rows are to keep.
import type { Keep } from "../../../src/modules/devices";
import type { Backup, ModuleCard } from "../../contract";
import { lineOf } from "../bus-settings";
import { askOf, type CardHost } from "../card-host";
import { listModules } from "../subject";
import { messageOf, say } from "../ui";
import { fillsIn, type Listing } from "./list-edit";
import { isResetByDeploy, rowOf } from "./rows";
import { setByFlows } from "./set-by-flows";
import { labelsOf, showSetting } from "./words";

/** On the settings that the module answers on, which need not be the bus's. */
export function readBackup(host: CardHost, module: ModuleCard): Promise<Backup> {
  return askOf(host, module)("backup", { line: host.status && lineOf(host.api.id, module, host.status) });
}

/** The settings to keep, if any, and what the user should know of them. A module whose settings cannot be read keeps none. */
export async function settingsToKeep(host: CardHost, listing: Listing): Promise<{ keep?: Keep; remarks: string[] }> {
  const { module, model } = listing;
  const busId = host.api.id;
  const row = rowOf(busId, module);
  if (!model || (row && !fillsIn(listing, row))) return { remarks: [] };
  const remark = (key: string, values = {}): string => say(`add.keep.${key}`, { module: listModules([module]), ...values });
  if (host.altered.has(module.id) && isResetByDeploy(busId, module)) return { remarks: [remark("simulated")] };
  try {
    const all = (await readBackup(host, module)).keep;
    const leftOut = setByFlows(busId, module, Object.keys(all));
    const keep: Keep = Object.fromEntries(Object.entries(all).filter(([key]) => !leftOut.includes(key)));
    // They may be left from the module's last job.
    const switchOn = (["safe", "powerOn"] as const).filter((key) => keep[key]?.includes(true));
    const remarks = switchOn.map((key) => remark(key, { values: showSetting(model, key, keep[key]) }));
    if (leftOut.length > 0) remarks.push(remark("setByFlows", { settings: labelsOf(leftOut) }));
    return { keep: Object.keys(keep).length > 0 ? keep : undefined, remarks };
  } catch (error) {
    return { remarks: [remark("failed", { reason: messageOf(error) })] };
  }
}
