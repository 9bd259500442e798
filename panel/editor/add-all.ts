import { modelNamed } from "../../nodes/common/editor/known";
import type { BusStatus, ModuleCard } from "../contract";
import { addToFlow, type Addition } from "./add-to-flow";
import { canBeReached } from "./bus-settings";
import { mustPinModel, type CardHost } from "./card-host";
import { allReadings } from "./channel-picks";
import { nodesOn, rowOf } from "./device/rows";
import { listModules } from "./subject";
import { say, toast } from "./ui";
import { mapReader } from "./unit/reader";
import { mapOf } from "./unit/unit-map";

/** A module that has nodes already is only listed. */
function additionFor(host: CardHost, module: ModuleCard): Addition {
  const model = modelNamed(host.picks.get(module.id) ?? module.model);
  const known = { module, model, pinModel: mustPinModel(host, module) };
  if (nodesOn(host.api.id, module).length > 0) return known;
  const map = model ? undefined : mapOf(host, module);
  return { ...known, picks: model && allReadings(model), reader: map && mapReader(map) };
}

const hasNodes = ({ picks = {}, reader }: Addition): boolean => reader !== undefined || Object.keys(picks).length > 0;

/** For the modules that a scan has found, and that lack a row or a node that could read them. */
export function pendingAdditions(host: CardHost, { modules }: BusStatus): Addition[] {
  return modules.flatMap((module) => {
    const row = rowOf(host.api.id, module);
    const addition = module.scanned && row?.fitted !== false ? additionFor(host, module) : undefined;
    return addition && (!row || hasNodes(addition)) ? addition : [];
  });
}

/** Lists each of them, and adds a node that reads it, and none that writes. What it throws is a sentence for the user. */
export async function addAll(host: CardHost, status: BusStatus, onReading: (each: Addition) => void): Promise<void> {
  const busId = host.api.id;
  const all = pendingAdditions(host, status);
  const additions = all.filter(({ module }) => canBeReached(busId, module, status));
  const remarks = Object.entries({
    "leftOut.otherSettings": all.filter((each) => !additions.includes(each)),
    "leftOut.byHand": additions.filter((each) => !hasNodes(each) && nodesOn(busId, each.module).length === 0),
    unheard: additions.filter(({ module: { finding } }) => finding === "outdated" || finding === "unsettled"),
  }).flatMap(([why, some]) => (some.length > 0 ? say(`add.${why}`, { modules: listModules(some.map(({ module }) => module)) }) : []));
  if (additions.length > 0) await addToFlow(host, additions, onReading);
  if (remarks.length > 0) toast(remarks, "warning");
}
