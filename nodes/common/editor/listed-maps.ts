// A node that has no map of its own takes that of its device's row.
import { isBlank } from "../../../src/values";
import { isMsg } from "../fields/rule";
import { deviceList } from "./devices";
import { deviceOf } from "./known";
import { configNodes, RED, type EditorNode } from "./red";
import { isEnv } from "./saved-values";

type Saved = Readonly<Record<string, unknown>>;

/** The ids of the maps that the rows may give a node. There are several only where a message or a variable gives its address. */
export function listedMapIds(node: Saved): string[] {
  const isOpen = isMsg(node.address) || isEnv(node.address);
  const devices = isOpen ? deviceList(RED.nodes.node(String(node.bus))).all : [deviceOf(node)];
  return [...new Set(devices.flatMap((device) => device?.mapId ?? []))];
}

/** The nodes that surely take this map from a row. */
export function nodesWithListedMap(id: string): EditorNode[] {
  const users = configNodes("dcon-bus").flatMap((bus) => bus.users ?? []);
  return users.filter((node) => isBlank(node.map) && String(listedMapIds(node)) === id);
}
