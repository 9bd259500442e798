// Edits of a node that are made outside its dialog.
import { labelOfNode, RED, type EditorNode } from "./red";

interface HistoryEvent {
  readonly node?: EditorNode;
  readonly events?: readonly HistoryEvent[];
}

type Values = Readonly<Record<string, unknown>>;

/** What the published typings lack. */
interface Editing {
  events: { emit(name: string, node: EditorNode): void };
  history: { peek(): HistoryEvent | undefined; list(): HistoryEvent[] };
  nodes: {
    getType(type: string): { defaults?: Record<string, { value?: unknown }> } | undefined;
    workspace(id: string): { locked?: boolean } | undefined;
  };
  workspaces: { isLocked(id: string): boolean };
}

const editing = RED as unknown as Editing;

export const isOnLockedFlow = ({ z }: EditorNode): boolean => (z ? editing.workspaces.isLocked(z) : false);

/** What a node has when it is new in the editor. For a field that is left out it would take that of old flows instead. */
export function paletteDefaults(type: string): object {
  const fields = Object.entries(editing.nodes.getType(type)?.defaults ?? {});
  return Object.fromEntries(fields.flatMap(([field, { value }]) => (value === undefined ? [] : [[field, structuredClone(value)]])));
}

/** Adds a global config node, as one step that can be undone. */
export function addConfig(type: string, values: Values): EditorNode {
  const [id, dirty] = [RED.nodes.id(), RED.nodes.dirty()];
  RED.nodes.import([{ ...paletteDefaults(type), ...values, id, type }]);
  RED.history.push({ t: "add", nodes: [id], dirty });
  RED.nodes.dirty(true);
  return Object.assign(RED.nodes.node(id) ?? { id, type }, { changed: true });
}

/** Has Node-RED check and draw a node anew, and all that use it. */
export function checkAgain(node: EditorNode): void {
  RED.editor.validateNode(node);
  node.dirty = true;
  node.users?.forEach(checkAgain);
}

export const announceChange = (node: EditorNode): void => editing.events.emit("nodes:change", node);

/** Chooses a config node in the open dialog's list, which lacks one that was added after the dialog opened. */
export function chooseConfig(field: string, id: string): void {
  const select = $(`#node-input-${field}`);
  if (select.val(id).val() !== id) select.prepend(new Option(labelOfNode(id) ?? id, id)).val(id);
  select.trigger("change");
}

/** Gives the event that undoes the edit. */
export function applyEdit(node: EditorNode, values: Values): HistoryEvent {
  const changes = Object.fromEntries(Object.keys(values).map((field) => [field, node[field]]));
  const event = { t: "edit", node, changes, changed: node.changed, dirty: RED.nodes.dirty() };
  Object.assign(node, values, { changed: true, dirty: true });
  checkAgain(node);
  announceChange(node);
  return event;
}

/** As one step that can be undone. */
export function editNode(node: EditorNode, values: Values): void {
  RED.history.push(applyEdit(node, values));
  RED.nodes.dirty(true);
  RED.view.redraw(false);
}

/** One undo takes back all the steps that `edit` makes. */
export function asOneStep(edit: () => void): void {
  const [depth, dirty] = [editing.history.list().length, RED.nodes.dirty()];
  try {
    edit();
  } finally {
    const events = editing.history.list().splice(depth);
    if (events.length > 0) RED.history.push({ t: "multi", events, dirty });
  }
}

/** Stands for the node, and takes changes even while its flow is locked. Node-RED's undo of an edit does not lift the lock by itself. */
function despiteLock(node: EditorNode): EditorNode {
  if (!isOnLockedFlow(node)) return node;
  const set = (_: EditorNode, field: string | symbol, value: unknown): boolean => {
    const flow = editing.nodes.workspace(node.z ?? "") ?? {};
    const { locked } = flow;
    flow.locked = false;
    try {
      return Reflect.set(node, field, value);
    } finally {
      flow.locked = locked;
    }
  };
  return new Proxy(node, { set });
}

/**
 * Edits the nodes that must follow a config node whose dialog is being saved, so that one undo takes back all. They follow on a locked
 * flow too, since that is what keeps them doing the same.
 */
export function editWithSave(config: EditorNode, edits: readonly (readonly [EditorNode, Values])[]): void {
  if (edits.length === 0) return;
  const events = edits.map(([node, values]) => applyEdit(despiteLock(node), values));
  // Node-RED records the config node's own edit once the dialog's code has returned, and takes no further events from it.
  queueMicrotask(() => {
    const own = editing.history.peek();
    if (own && (own.node ?? own.events?.[0]?.node)?.id === config.id) Object.assign(own, { t: "multi", events: [...events, { ...own }] });
    else RED.history.push({ t: "multi", events, dirty: true });
  });
}

/** For what follows from a node's other fields, and so is no edit of its own. */
export function setQuietly(node: EditorNode, values: Values): void {
  Object.assign(despiteLock(node), values);
}
