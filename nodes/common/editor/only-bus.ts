import { RED, type EditorNode } from "./red";

/**
 * Gives a node from the palette the bus, if its flow can use just one. Node-RED also calls this for a pasted or imported node,
 * which it holds by then. That one was made for another line, and must not start to switch this one's outputs.
 */
export function takeOnlyBus(node: EditorNode): void {
  if (node.bus !== "" || RED.nodes.node(node.id)) return;
  const buses: string[] = [];
  RED.nodes.eachConfig(({ id, type, z, d }) => {
    if (type === "dcon-bus" && !d && (!z || z === node.z)) buses.push(id);
  });
  if (buses.length === 1) node.bus = buses[0];
}
