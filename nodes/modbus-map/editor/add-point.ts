import type { ImportedPoint } from "../../../src/maps/import/contract";
import { MAP_DEFAULTS } from "../../../src/maps/parse-map";
import { MOST_POINTS } from "../../../src/maps/types";
import { uniqueNames } from "../../../src/maps/unique-names";
import { RED, type EditorNode } from "../../common/editor/red";
import { inNumbering, MAP_TYPE, nameOf, numberingIn, rowsIn, say } from "./saved-map";

/** What the published typings lack. */
interface Editing {
  nodes: { id(): string; dirty(dirty?: boolean): boolean; import(nodes: object[]): unknown };
  history: { push(event: object): void };
  events: { emit(name: string, node: EditorNode): void };
  workspaces: { isLocked(id: string): boolean };
}

const editing = RED as unknown as Editing;

function addMap(name: string, point: ImportedPoint): string {
  const [id, dirty] = [editing.nodes.id(), editing.nodes.dirty()];
  editing.nodes.import([{ ...MAP_DEFAULTS, id, type: MAP_TYPE, name, points: [inNumbering(point, "offset")] }]);
  Object.assign(RED.nodes.node(id) ?? {}, { changed: true });
  editing.history.push({ t: "add", nodes: [id], dirty });
  return id;
}

/** Gives the name that the point got. */
function extendMap(id: string, point: ImportedPoint): string {
  const map = RED.nodes.node(id);
  if (map?.type !== MAP_TYPE || (map.z && editing.workspaces.isLocked(map.z))) throw new Error(say("unavailable"));
  const [rows, numbering] = [rowsIn(map.points), numberingIn(map.numbering)];
  if (!rows) throw new Error(say("unavailable"));
  if (!numbering) throw new Error(say("needsNumbering"));
  if (rows.length >= MOST_POINTS) throw new Error(say("full", { most: MOST_POINTS }));
  const name = uniqueNames(rows.map(nameOf), [])(nameOf(point));
  editing.history.push({ t: "edit", node: map, changes: { points: map.points }, changed: map.changed, dirty: editing.nodes.dirty() });
  Object.assign(map, { points: [...rows, inNumbering({ ...point, name }, numbering)], changed: true });
  for (const node of [map, ...(map.users ?? [])]) RED.editor.validateNode(node);
  editing.events.emit("nodes:change", map);
  return name;
}

/**
 * Adds a point, whose `start` is a wire offset, to a map or to a new one, as one step that can be undone. A name that is taken
 * gets a number. Give the point its `order`, or it takes the map's. What it throws is a sentence for the user.
 */
export function addPoint(to: { readonly id: string } | { readonly newName: string }, point: ImportedPoint): { id: string; name: string } {
  const added = "id" in to ? { id: to.id, name: extendMap(to.id, point) } : { id: addMap(to.newName, point), name: nameOf(point) };
  editing.nodes.dirty(true);
  return added;
}
