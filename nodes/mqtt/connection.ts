// How Node-RED's broker node behind the wired MQTT nodes connects. The dialog checks that too, but it cannot see what variables hold, nor
// what is changed in the broker node afterwards.
import type { Node, NodeAPI } from "node-red";
import { isRecord } from "../../src/values";
import { nodeOfType } from "../common/runtime/host";
import { wiredTo, type Output } from "./messages";

/** An MQTT node, with what its broker node hands to the MQTT client. */
interface MqttNode {
  readonly brokerConn?: { readonly options?: unknown } | null;
}

function clientOptions(RED: NodeAPI, node: Node, output: Output): Record<string, unknown>[] {
  const wired = wiredTo(node, output).map((id) => nodeOfType(RED, id, output) as MqttNode | undefined);
  return wired.map((each) => each?.brokerConn?.options).filter(isRecord);
}

/** Without a clean session, the broker keeps commands for a box that is away. */
export const keepsCommands = (RED: NodeAPI, node: Node): boolean =>
  clientOptions(RED, node, "mqtt in").some(({ clean }) => clean === false);

/** Whether a broker would leave the box's `status` at `online` after a kill. */
export const lacksWill = (RED: NodeAPI, node: Node, statusTopic: string): boolean =>
  clientOptions(RED, node, "mqtt out").some(
    ({ will }) => !(isRecord(will) && will.topic === statusTopic && will.payload === "offline" && will.retain === true),
  );
