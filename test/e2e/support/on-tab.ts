import type { FlowNode } from "./node-red";

/** Puts nodes on a flow. Node-RED takes a node that has no position for a config node. */
export function onTab(z: string, nodes: FlowNode[]): FlowNode[] {
  return nodes.map((node) => ({ z, x: 0, y: 0, wires: [], ...node }));
}
