// The broker node that keeps a box's connection, and the settings that it needs for that.
import { Topics } from "../../../src/mqtt/topics";
import { isBlank } from "../../../src/values";
import { toBoolean } from "../../common/editor/draft";
import { configNodes, RED, type EditorNode } from "../../common/editor/red";

export const BROKER = "mqtt-broker";

interface Link {
  readonly source: EditorNode;
  readonly target: EditorNode;
}

const links = RED.nodes as unknown as { filterLinks(filter: object): Link[] };

/** The nodes of this type that an output of the node leads to. */
export function wiredTo(node: EditorNode, port: number, type: string): EditorNode[] {
  return links.filterLinks({ source: node, sourcePort: port }).flatMap(({ target }) => (target.type === type ? target : []));
}

export function brokerOf(node: EditorNode): EditorNode | undefined {
  return wiredTo(node, 0, "mqtt out").flatMap(({ broker }) => RED.nodes.node(String(broker)) ?? [])[0];
}

export const hasWillFor = ({ willTopic, willPayload, willRetain }: EditorNode, prefix: string): boolean =>
  willTopic === new Topics(prefix).status && willPayload === "offline" && toBoolean(willRetain) === true;

/** Without a clean session, the broker keeps commands for a box that is away. */
export const keepsCommands = ({ cleansession }: EditorNode): boolean => toBoolean(cleansession ?? true) === false;

/** A connection has one last will, so one that is somebody else's must stay. */
export const isFreeFor = ({ willTopic, closeTopic }: EditorNode, prefix: string): boolean =>
  [willTopic, closeTopic].every((topic) => isBlank(topic) || topic === new Topics(prefix).status);

export function brokersFor(node: EditorNode, prefix: string): EditorNode[] {
  return configNodes(BROKER).filter((broker) => (!broker.z || broker.z === node.z) && !keepsCommands(broker) && isFreeFor(broker, prefix));
}

/** With a fixed client id, a new connection ends the one that a power cut has left open. */
export function willSettings(prefix: string, clientid?: unknown): Record<string, unknown> {
  const message = { Topic: new Topics(prefix).status, Payload: "offline", Qos: "1", Retain: "true" };
  const both = ["will", "close"].flatMap((kind) => Object.entries(message).map(([key, value]) => [kind + key, value]));
  return { ...Object.fromEntries(both), clientid: isBlank(clientid) ? prefix : clientid };
}

/** `address` is a host, a host and a port, or a URL. */
export function newBroker(address: string, prefix: string): Record<string, unknown> {
  const [, broker = address, port = "1883"] = /^([^:/]+):(\d+)$/.exec(address) ?? [];
  return { broker, port, protocolVersion: "5", keepalive: "15", verifyservercert: true, ...willSettings(prefix) };
}
