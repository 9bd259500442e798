import { contradicts, modelNamed } from "../../../nodes/common/editor/known";
import type { Backup, ModuleCard } from "../../contract";
import { mustPinModel, type CardHost } from "../card-host";
import { listModules } from "../subject";
import { confirm, say } from "../ui";
import { readBackup } from "./backup";
import { ListEdit } from "./list-edit";
import { changeRow, editableList, isResetByDeploy, rowOf } from "./rows";
import { setByFlows } from "./set-by-flows";
import { labelOf, labelsOf, showSetting } from "./words";

function confirmed({ api }: CardHost, module: ModuleCard, { model, keep }: Backup): Promise<boolean> {
  const settings = Object.entries(keep).map(([key, value]) => `${labelOf(key)}: ${showSetting(modelNamed(model), key, value)}`);
  const inFlows = setByFlows(api.id, module, Object.keys(keep));
  const consequences = [
    settings.join(" · "),
    say(module.device?.differences?.length ? "device.keep.accepts" : "device.keep.consequence"),
    inFlows.length > 0 ? say("device.keep.setByFlows", { settings: labelsOf(inFlows) }) : [],
    isResetByDeploy(api.id, module) ? say("settings.simulated") : [],
  ];
  return confirm(say("device.keep.question", { module: listModules([module]) }), consequences.flat(), say("device.keep.yes"));
}

/** Writes the module's settings into its row, after asking. Gives what to say of that. What it throws is a sentence for the user. */
export async function keepSettings(host: CardHost, module: ModuleCard): Promise<string> {
  const busId = host.api.id;
  editableList(busId);
  const backup = await readBackup(host, module);
  const { keep } = backup;
  if (Object.keys(keep).length === 0) throw new Error(say("device.keep.nothing"));
  if (!host.status || !(await confirmed(host, module, backup))) return "";
  const model = modelNamed(backup.model);
  const pinModel = mustPinModel(host, module);
  const row = rowOf(busId, module);
  if (row) {
    const takesModel = model && (row.model ? contradicts(row.model, model) : pinModel);
    return changeRow(busId, row, { keep, ...(takesModel && { model: model.title }) }) ? "" : say("device.keep.already");
  }
  const list = new ListEdit(busId, host.status);
  list.enlist({ module, model, pinModel, keep });
  if (list.obstacle) throw new Error(list.obstacle);
  list.save();
  return "";
}
