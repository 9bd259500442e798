// How Node-RED's broker node behind the wired MQTT nodes connects. The dialog checks that too, but it cannot see what variables hold, nor
// what is changed in the broker node afterwards.
import type { Node, NodeAPI } from "node-red";
import { isRecord } from "../../src/values";
import { wiredTo, type Output } from "./messages";

interface WiredNode extends Node {
  readonly wires?: string[][];
  /** An MQTT node's broker node, with what that hands to the MQTT client. */
  readonly brokerConn?: { readonly options?: unknown } | null;
}

/** All nodes that a message to these can reach, as through a junction or a link, short of passing `end`. */
function reachedFrom(RED: NodeAPI, ids: readonly string[], end: Node): WiredNode[] {
  const reached = new Set(ids);
  const nodes: WiredNode[] = [];
  for (const id of reached) {
    const node = RED.nodes.getNode(id) as WiredNode | null;
    if (node) nodes.push(node);
    if (id !== end.id) for (const next of node?.wires?.flat() ?? []) reached.add(next);
  }
  return nodes;
}

const behind = (RED: NodeAPI, node: Node, output: Output): WiredNode[] =>
  reachedFrom(RED, wiredTo(node, output), node).filter(({ type }) => type === output);

/** With those that have a topic of their own, and so no wire from the node. Node-RED lists none that is inside a subflow. */
function sendersOfCommands(RED: NodeAPI, node: Node): WiredNode[] {
  const listed: string[] = [];
  RED.nodes.eachNode(({ id, type }) => void (type === "mqtt in" && listed.push(id)));
  const leadingHere = listed.map((id) => reachedFrom(RED, [id], node)).filter((reached) => reached.some(({ id }) => id === node.id));
  return [...behind(RED, node, "mqtt in"), ...leadingHere.flatMap(([sender]) => sender ?? [])];
}

const clientOptions = (nodes: readonly WiredNode[]): Record<string, unknown>[] =>
  nodes.map(({ brokerConn }) => brokerConn?.options).filter(isRecord);

/** Without a clean session, the broker keeps commands for a box that is away. */
export const keepsCommands = (RED: NodeAPI, node: Node): boolean =>
  clientOptions(sendersOfCommands(RED, node)).some(({ clean }) => clean === false);

/** Whether a broker would leave the box's `status` at `online` after a kill. */
export const lacksWill = (RED: NodeAPI, node: Node, statusTopic: string): boolean =>
  clientOptions(behind(RED, node, "mqtt out")).some(
    ({ will }) => !(isRecord(will) && will.topic === statusTopic && will.payload === "offline" && will.retain === true),
  );
