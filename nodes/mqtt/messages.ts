// The messages that pass between this node and Node-RED's own MQTT nodes. The first output leads to mqtt out, the second to mqtt in.
import type { Node } from "node-red";
import type { Subscription } from "../../src/mqtt/options";
import { isRecord } from "../../src/values";
import type { Message } from "../common/runtime/settings";

/** MQTT 5's values for "retain handling". */
const SEND_RETAINED = 0;
const SEND_NO_RETAINED = 2;

export const retained = (topic: string, payload: string): Message => ({ topic, payload, qos: 1, retain: true });

/** Each output goes by the type of node that it is for. */
const OUTPUTS = ["mqtt out", "mqtt in"] as const;
export type Output = (typeof OUTPUTS)[number];

/** The ids of the nodes that this output leads to. */
export const wiredTo = (node: Node, output: Output): readonly string[] =>
  (node as { wires?: string[][] }).wires?.[OUTPUTS.indexOf(output)] ?? [];

/** It is a new message, since mqtt out would act on the command's other properties, such as its expiry. */
export function answer(node: Node, { _msgid }: Message, topic: string, payload: string): void {
  node.send({ _msgid, topic, payload, qos: 1, retain: false } as Message);
}

/**
 * With `rap`, a command that was published with the retain flag arrives with it. A broker node that does not connect by itself is told
 * to, so that a box whose settings are wrong connects nowhere.
 */
export function subscribe(node: Node, subscriptions: readonly Subscription[]): void {
  const topic = subscriptions.map((each) => ({
    topic: each.topic,
    qos: 1,
    rap: true,
    rh: each.withRetained ? SEND_RETAINED : SEND_NO_RETAINED,
  }));
  node.send([null, [{ action: "subscribe", topic }, { action: "connect" }] as Message[]]);
}

/** Whether a Status node's message says that an MQTT node is connected. */
export function showsConnection({ status }: Message): boolean {
  return isRecord(status) && status.fill === "green" && isRecord(status.source) && /^mqtt (in|out)$/.test(String(status.source.type));
}
