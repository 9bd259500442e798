import { applyEdit, paletteDefaults } from "../../common/editor/edits";
import { labelOfNode, RED, type EditorNode } from "../../common/editor/red";
import { BROKER, newBroker, willSettings } from "./broker";
import { say } from "./strings";

/** What the published typings lack. */
const canvas = RED as unknown as { nodes: { addLink(link: object): void } };

/** Left of the node, the canvas may end. */
const LEAST_X = 100;

/**
 * Adds mqtt out, mqtt in and a Status node around `node`, wired. `broker` is one that is there, which gets the last will, or the address
 * of a new one. One undo takes it all back.
 */
export function addMqttNodes(node: EditorNode, prefix: string, broker: EditorNode | string): void {
  const [x, y, dirty] = [Number(node.x), Number(node.y), RED.nodes.dirty()];
  const make = (type: string, values: object): EditorNode => ({ ...paletteDefaults(type), ...values, id: RED.nodes.id(), type });
  const place = (type: string, name: string, right: number, down: number, values: object): EditorNode =>
    make(type, { ...values, name: say(`connect.${name}`), z: node.z, x: Math.max(x + right, LEAST_X), y: y + down, wires: [] });

  const config = typeof broker === "string" ? make(BROKER, newBroker(broker, prefix)) : broker;
  const isCramped = x - 240 < LEAST_X;
  // A node grows to the right with its label, by about 8 pixels a character.
  const out = place("mqtt out", "publish", 120 + 8 * (labelOfNode(node.id)?.length ?? 0), 0, { broker: config.id });
  const commands = place("mqtt in", "commands", 0, 100, { broker: config.id, inputs: 1, qos: "1", datatype: "utf8" });
  const status = place("status", "connected", -240, isCramped ? 160 : 0, { scope: [out.id] });
  const added = [...(config === broker ? [] : [config]), out, commands, status];
  RED.nodes.import(added);

  const wire = (source: EditorNode, sourcePort: number, target: EditorNode): object => ({
    source: RED.nodes.node(source.id),
    sourcePort,
    target: RED.nodes.node(target.id),
  });
  const links = [wire(node, 0, out), wire(node, 1, commands), wire(commands, 0, node), wire(status, 0, node)];
  for (const link of links) canvas.nodes.addLink(link);
  for (const { id } of added) Object.assign(RED.nodes.node(id) ?? {}, { changed: true });
  const events: object[] = [{ t: "add", nodes: added.map(({ id }) => id), links, dirty }];
  if (config === broker) events.push(applyEdit(config, willSettings(prefix, config.clientid)));
  RED.history.push({ t: "multi", events, dirty });
  RED.nodes.dirty(true);
  RED.view.redraw(true);
}
