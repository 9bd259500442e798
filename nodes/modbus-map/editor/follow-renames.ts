// When a map is saved, the nodes that name its points take their new names.
import type { Row } from "../../../src/maps/types";
import { excerpt } from "../../../src/text";
import { isRecord } from "../../../src/values";
import { parsed, toBoolean } from "../../common/editor/draft";
import { editWithSave } from "../../common/editor/edits";
import { RED, type EditorNode } from "../../common/editor/red";
import { pointsNodesOn } from "./map-users";
import { nameOf, noteFollowed, renamesBetween, withOthersNames, type Renames } from "./row-identity";
import type { RowList } from "./row-list";
import { say } from "./saved-map";

/** The fields of a points node that name points: in a list, or as an object's keys. */
const NAMING_FIELDS = ["names", "rest"];
const RENAMED = "dcon:points-renamed";

/** A list of names, or an object by name, with the new names. Either may be saved as JSON text, and then stays so. */
export function withNewNames(value: unknown, renames: Renames): unknown {
  const newName = <T>(name: T): T | string => renames.get(String(name).trim()) ?? name;
  if (Array.isArray(value)) return value.map(newName);
  if (isRecord(value)) return Object.fromEntries(Object.entries(value).map(([name, each]) => [newName(name), each]));
  const json: unknown = typeof value === "string" ? parsed(() => JSON.parse(value)) : undefined;
  const renamed = typeof json === "object" ? JSON.stringify(withNewNames(json, renames)) : undefined;
  return renamed === undefined || renamed === JSON.stringify(json) ? value : renamed;
}

function editsFor(node: EditorNode, renames: Renames): [EditorNode, Record<string, unknown>][] {
  const values = NAMING_FIELDS.map((field) => [field, withNewNames(node[field], renames)] as const);
  const changed = values.filter(([field, value]) => JSON.stringify(value) !== JSON.stringify(node[field]));
  return changed.length > 0 ? [[node, Object.fromEntries(changed)]] : [];
}

const renamesIn = ({ saved, rows }: RowList): Renames | undefined => renamesBetween(saved, rows, (name) => say("rename.deleted", { name }));

/** Names in messages cannot follow, so a writable point that takes another's name will get the writes that were meant for that one. */
export function renameWarning(list: RowList): string | undefined {
  const isWritable = (row: Row): boolean => toBoolean(row.writable ?? false) !== false;
  const names = withOthersNames(list.rows, renamesIn(list) ?? new Map())
    .filter(isWritable)
    .map(nameOf);
  return names.length > 0 ? say("rename.reused", { names: excerpt(names.join(", ")) }) : undefined;
}

/** Call it as the map's dialog is saved. */
export function followRenames(map: EditorNode, list: RowList): void {
  const [renames, warning] = [renamesIn(list), renameWarning(list)];
  if (!renames) return;
  noteFollowed(list.rows);
  if (renames.size === 0) return;
  editWithSave(
    map,
    pointsNodesOn(map).flatMap((node) => editsFor(node, renames)),
  );
  $(document).triggerHandler(RENAMED, [map.id, renames]);
  if (warning) RED.notify($("<p>").text(warning), { type: "warning", timeout: 20_000 });
}

/** Tells a widget in a node's dialog of the renames in a map that is edited from there. */
export function onRenames(widget: JQuery, listener: (mapId: string, renames: Renames) => void): void {
  // Node-RED takes the node's dialog out of the page while the map's is open, so the event cannot be sent to the widget itself.
  const hear = (_: unknown, mapId: string, renames: Renames): void => listener(mapId, renames);
  $(document).on(RENAMED, hear);
  widget.on("remove", () => $(document).off(RENAMED, hear));
}
