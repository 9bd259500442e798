// Edits of a node that are made outside its dialog.
import { RED, type EditorNode } from "./red";

/** What the published typings lack. */
interface Editing {
  events: { emit(name: string, node: EditorNode): void };
  workspaces: { isLocked(id: string): boolean };
}

const editing = RED as unknown as Editing;

export const isOnLockedFlow = ({ z }: EditorNode): boolean => (z ? editing.workspaces.isLocked(z) : false);

/** As one step that can be undone. */
export function editNode(node: EditorNode, values: Readonly<Record<string, unknown>>): void {
  const changes = Object.fromEntries(Object.keys(values).map((field) => [field, node[field]]));
  RED.history.push({ t: "edit", node, changes, changed: node.changed, dirty: RED.nodes.dirty() });
  Object.assign(node, values, { changed: true });
  for (const each of [node, ...(node.users ?? [])]) RED.editor.validateNode(each);
  editing.events.emit("nodes:change", node);
  RED.nodes.dirty(true);
}
