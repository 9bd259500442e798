import { RED, type EditorNode } from "./red";

const lastSeen = new WeakMap<EditorNode, { readonly settings: string; readonly label: unknown }>();

/**
 * A label can change with no edit of its node, as when the bus reports a model after each load. Node-RED would keep the left edge
 * in place, and so change the saved `x`, which is the centre. A node that has no width yet is drawn around its centre instead.
 */
export function keepPlace(node: EditorNode, fields: readonly string[], label: unknown): void {
  const settings = JSON.stringify(fields.map((field) => node[field]));
  const last = lastSeen.get(node);
  lastSeen.set(node, { settings, label });
  if (node.w === undefined || last?.settings !== settings || last.label === label) return;
  Object.assign(node, { w: undefined, resize: true, dirty: true });
  RED.view.redraw(false);
}
