import { configNodes, RED, type EditorNode } from "./red";

/**
 * Gives a node from the palette the bus, if its flow can use just one. Node-RED also calls this for a pasted or imported node,
 * which it holds by then. That one was made for another line, and must not start to switch this one's outputs.
 */
export function takeOnlyBus(node: EditorNode): void {
  if (node.bus !== "" || RED.nodes.node(node.id)) return;
  const [only, another] = configNodes("dcon-bus").filter(({ z, d }) => !d && (!z || z === node.z));
  if (only && !another) node.bus = only.id;
}
