// The topic, and under it the row that joins the node to a broker. The two go together, since the last will has the topic in it.
import { isPrefix } from "../../../src/mqtt/topics";
import { textBox } from "../../common/editor/controls/basic";
import { isEnv } from "../../common/editor/draft";
import { editWithSave } from "../../common/editor/edits";
import { labelOfNode, RED, type EditorNode } from "../../common/editor/red";
import { Remark } from "../../common/editor/remark";
import type { Control, FieldSpec } from "../../common/editor/spec";
import { TOPIC } from "../fields";
import { addMqttNodes } from "./add-nodes";
import { brokerOf, brokersFor, hasWillFor, isFreeFor, keepsCommands, willSettings, wiredTo } from "./broker";
import { say } from "./strings";

const isPlain = (prefix: string): boolean => isPrefix(prefix) && !isEnv(prefix);

/** What keeps the wired nodes from doing their job. `before` is the topic as it was saved, whose last will follows a change. */
function flawOf(node: EditorNode, broker: EditorNode, before: string, prefix: string): string | undefined {
  const into = RED.nodes.filterLinks({ target: node }).map(({ source }) => source.type);
  if (keepsCommands(broker)) return "keepsCommands";
  if (!wiredTo(node, 1, "mqtt in").length || !into.includes("mqtt in")) return "noCommands";
  if (!into.includes("status")) return "noStatus";
  if (isEnv(prefix)) return isEnv(broker.willTopic) ? undefined : "variable";
  return hasWillFor(broker, before) || isFreeFor(broker, prefix) ? undefined : "otherWill";
}

/** A wired broker is given the last will as the dialog is saved, unless it has somebody else's. */
function keepWill(node: EditorNode, before: string, prefix: string): void {
  const broker = brokerOf(node);
  if (!broker || !isPlain(prefix) || hasWillFor(broker, prefix) || !(hasWillFor(broker, before) || isFreeFor(broker, prefix))) return;
  editWithSave(node, [[broker, willSettings(prefix, broker.clientid === before ? "" : broker.clientid)]]);
  RED.nodes.dirty(true);
}

const control: Control = (element, saved, context) => {
  const box = textBox(element, saved, context);
  const row = element.closest("form").find(".dcon-connect");
  const [select, address, button, wired] = [row.find("select"), row.find("input"), row.find("button"), row.find(".dcon-wired")];
  const remark = new Remark(row);
  const [before, prefix] = [String(saved).trim(), (): string => String(box.read()).trim()];
  const chosen = (): EditorNode | string => RED.nodes.node(String(select.val())) ?? String(address.val()).trim();
  let offered = "";
  let toAdd: EditorNode | string | undefined;

  button.on("click", () => {
    toAdd = chosen();
    $("#node-dialog-ok").trigger("click");
  });

  function offerBrokers(node: EditorNode): void {
    const brokers = brokersFor(node, prefix());
    const options = [...brokers.map(({ id }) => [labelOfNode(id) ?? id, id]), [say("connect.newBroker"), ""]];
    if (JSON.stringify(options) !== offered) select.empty().append(options.map(([label, id]) => new Option(label, id)));
    offered = JSON.stringify(options);
    address.toggle(select.val() === "");
    button.prop("disabled", !isPlain(prefix()) || chosen() === "");
  }

  return {
    read: box.read,
    update({ nodeId }) {
      const node = RED.nodes.node(nodeId);
      const broker = node ? brokerOf(node) : undefined;
      row.children().toggle(!broker);
      wired.toggle(broker !== undefined).text(broker ? (labelOfNode(broker.id) ?? "") : "");
      if (node && !broker) offerBrokers(node);
      const flaw = node && broker ? flawOf(node, broker, before, prefix()) : isEnv(prefix()) ? "variable" : undefined;
      const hint = broker ? "wired" : isPlain(prefix()) ? "saves" : "needsTopic";
      remark.show({ reason: undefined, warning: () => flaw && say(`connect.${flaw}`), hint: () => say(`connect.${hint}`) });
    },
    saved(node) {
      const [now, broker] = [prefix(), toAdd];
      // Node-RED has yet to record the dialog's own edit.
      if (broker === undefined) keepWill(node, before, now);
      else setTimeout(() => addMqttNodes(node, now, broker));
    },
  };
};

export const topicField: FieldSpec = { rule: TOPIC, control };
