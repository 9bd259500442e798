// When a map or a bus is saved, the nodes that name its points or devices take their new names.
import { isRecord } from "../../../src/values";
import { editWithSave } from "./edits";
import { RED, type EditorNode } from "./red";
import { parsed } from "./saved-values";
import type { Renames } from "./table/row-identity";

/** Gives a name's new one, or else that name. */
export type Rename = (name: string) => string;

/** Gives a field's value with each name in it passed through `rename`. */
export type Naming = (value: unknown, rename: Rename) => unknown;

export type Edit = readonly [node: EditorNode, values: Readonly<Record<string, unknown>>];

const RENAMED = "dcon:renamed";

export const renameBy =
  (renames: Renames): Rename =>
  (name) =>
    renames.get(name) ?? name;

/** The value is one name. */
export function asName<T>(value: T, rename: Rename): T | string {
  const name = String(value ?? "").trim();
  const renamed = rename(name);
  return renamed === name ? value : renamed;
}

/** A list of names, or an object by name. Either may be saved as JSON text, and then stays so. */
export const asNames: Naming = (value, rename) => {
  if (Array.isArray(value)) return value.map((name: unknown) => asName(name, rename));
  if (isRecord(value)) return Object.fromEntries(Object.entries(value).map(([name, each]) => [asName(name, rename), each]));
  return inJson(value, (json) => asNames(json, rename));
};

/** Changes a list or an object that is saved as JSON text. Any other value, and text that `change` leaves alone, stays as it is. */
export function inJson(value: unknown, change: (json: unknown) => unknown): unknown {
  const json: unknown = typeof value === "string" ? parsed(() => JSON.parse(value)) : undefined;
  const changed = typeof json === "object" ? JSON.stringify(change(json)) : undefined;
  return changed === undefined || changed === JSON.stringify(json) ? value : changed;
}

/** The edit that gives a node these values, or none if it has them. */
export function editFor(node: EditorNode, values: readonly (readonly [field: string, value: unknown])[]): Edit[] {
  const changed = values.filter(([field, value]) => JSON.stringify(value) !== JSON.stringify(node[field]));
  return changed.length > 0 ? [[node, Object.fromEntries(changed)]] : [];
}

/** Call it as the dialog of `config` is saved. The node's dialog from which that was opened follows too. */
export function passOnRenames(config: EditorNode, renames: Renames, edits: readonly Edit[]): void {
  if (renames.size === 0) return;
  editWithSave(config, edits);
  $(document).triggerHandler(RENAMED, [config.id, renameBy(renames)]);
}

/** Tells a widget in a node's dialog of the renames in a config node that is edited from there. */
export function onRenames(widget: JQuery, listener: (configId: string, rename: Rename) => void): void {
  // Node-RED takes the node's dialog out of the page meanwhile, so the event cannot be sent to the widget itself.
  const hear = (_: unknown, configId: string, rename: Rename): void => listener(configId, rename);
  $(document).on(RENAMED, hear);
  widget.on("remove", () => $(document).off(RENAMED, hear));
}

/** For what the user must still do about a save. */
export function warnAfterSave(warning: string | undefined): void {
  if (warning) RED.notify($("<p>").text(warning), { type: "warning", timeout: 20_000 });
}
