import { stationKey } from "../../src/protocol/address";
import { RED } from "../../nodes/common/editor";
import { describedBy, modelNamed } from "../../nodes/common/editor/known";
import type { BusStatus, ModuleCard } from "../contract";
import { addToFlow, type Addition } from "./add-to-flow";
import { answersOn, editedSettings } from "./bus-settings";
import { mustPinModel, type CardHost } from "./card-host";
import { allReadings } from "./channel-picks";
import { listModules } from "./subject";
import { say, toast } from "./ui";

/** The modules that a scan has found and that no node in the editor names. */
export function unusedModules(busId: string, { modules }: BusStatus): ModuleCard[] {
  const used = (RED.nodes.node(busId)?.users ?? []).flatMap(describedBy).map(stationKey);
  return modules.filter((module) => module.scanned && !used.includes(stationKey(module)));
}

/** Adds a node that reads each of them, and none that writes. What it throws is a sentence for the user. */
export async function addAll(host: CardHost, status: BusStatus): Promise<void> {
  const edited = editedSettings(host.api.id, status);
  const additions: Addition[] = [];
  const leftOut = { otherSettings: [] as ModuleCard[], byHand: [] as ModuleCard[] };
  const unheard: ModuleCard[] = [];
  for (const module of unusedModules(host.api.id, status)) {
    const model = modelNamed(host.picks.get(module.id) ?? module.model);
    const picks = model ? allReadings(model) : {};
    if (!answersOn(module, edited, status)) leftOut.otherSettings.push(module);
    else if (!model || Object.keys(picks).length === 0) leftOut.byHand.push(module);
    else {
      additions.push({ station: module, model, pinModel: mustPinModel(host, module), picks });
      if (module.finding === "outdated" || module.finding === "unsettled") unheard.push(module);
    }
  }
  const remarks = Object.entries(leftOut).flatMap(([why, modules]) =>
    modules.length > 0 ? say(`add.leftOut.${why}`, { modules: listModules(modules) }) : [],
  );
  if (unheard.length > 0) remarks.push(say("add.unheard", { modules: listModules(unheard) }));
  if (additions.length > 0) await addToFlow(host.api.id, additions);
  if (remarks.length > 0) toast(remarks.join(" "), "warning");
}
