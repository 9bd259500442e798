import { stationKey } from "../../../src/protocol/address";
import { parsed, readByRule, type Draft } from "../../common/editor/draft";
import { describedBy, deviceOf } from "../../common/editor/known";
import { isEnabled, RED, translatorFor, type EditorNode } from "../../common/editor/red";
import { MODE } from "../fields";

function arms(node: EditorNode): boolean {
  const mode = node.type === "dcon-watchdog" ? parsed(() => readByRule(MODE, node.mode)) : undefined;
  return mode !== undefined && mode !== "manual" && isEnabled(node);
}

/** The deploy refuses one of two nodes that arm a module. It is a remark, since an edit of the other node does not check this one again. */
export function remarkOnSecondArmer(draft: Draft): string | undefined {
  if (!draft.is("mode", "auto", "heartbeat")) return undefined;
  const { device, station } = draft;
  const others = (RED.nodes.node(draft.text("bus"))?.users ?? []).filter((node) => node.id !== draft.nodeId && arms(node));
  const isTaken = device
    ? others.map(deviceOf).includes(device)
    : station && others.flatMap(describedBy).map(stationKey).includes(stationKey(station));
  return isTaken ? translatorFor("dcon-watchdog")("node.armedByAnother") : undefined;
}
