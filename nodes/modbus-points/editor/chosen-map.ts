// The map that a points node works with: its own, or else that of its device's row.
import { isEnv, type Draft } from "../../common/editor/draft";
import { listedMapIds } from "../../common/editor/listed-maps";
import { labelOfNode, RED, translatorFor, type EditorNode } from "../../common/editor/red";
import { isUnchosen } from "../../common/editor/references";
import type { StandIn } from "../../common/editor/spec";

const t = translatorFor("dcon-modbus-points");

/** Whether variables hide from the editor which map a row gives the node. */
function mayHaveListedMap(draft: Draft): boolean {
  const { device, devices } = draft;
  if (isEnv(draft.get("bus")) || isEnv(devices.saved)) return true;
  if (device) return isEnv(device.saved.model);
  return !draft.station && devices.all.some(({ saved }) => isEnv(saved.model) || isEnv(saved.name));
}

export function listedMap(draft: Draft): StandIn | undefined {
  const [id, ...others] = listedMapIds({ type: "dcon-modbus-points", bus: draft.get("bus"), address: draft.get("address") });
  const config = id === undefined || others.length > 0 ? undefined : RED.nodes.node(id);
  if (config) return { config, hint: `${t("node.listedMap")} ${labelOfNode(config.id) ?? ""}` };
  return id !== undefined || mayHaveListedMap(draft) ? { hint: t("node.someListedMap") } : undefined;
}

/** The node's own map wins over its row's. That can be meant, but is more often a map that was left chosen. */
export function overridesListedMap(draft: Draft): boolean {
  const listed = listedMap(draft)?.config;
  return listed !== undefined && !isUnchosen("map", draft) && draft.text("map") !== listed.id;
}

export function mapOf(draft: Draft): EditorNode | undefined {
  return isUnchosen("map", draft) ? listedMap(draft)?.config : (RED.nodes.node(draft.text("map")) ?? undefined);
}
