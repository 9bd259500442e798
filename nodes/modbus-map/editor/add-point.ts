import type { ImportedPoint } from "../../../src/maps/import/contract";
import { MOST_POINTS } from "../../../src/maps/types";
import { uniqueNames } from "../../../src/maps/unique-names";
import { addConfig, editNode, isOnLockedFlow } from "../../common/editor/edits";
import { RED } from "../../common/editor/red";
import { allRowsOf, inNumbering, MAP_TYPE, nameOf, numberingIn, rowsIn, say } from "./saved-map";

function addMap(name: string, point: ImportedPoint): string {
  return addConfig(MAP_TYPE, { name, points: [inNumbering(point, "offset")] }).id;
}

/** Gives the name that the point got. */
function extendMap(id: string, point: ImportedPoint): string {
  const map = RED.nodes.node(id);
  if (map?.type !== MAP_TYPE || isOnLockedFlow(map)) throw new Error(say("unavailable"));
  const [rows, numbering] = [rowsIn(map.points), numberingIn(map.numbering)];
  if (!rows) throw new Error(say("unavailable"));
  if (!numbering) throw new Error(say("needsNumbering"));
  if (rows.length >= MOST_POINTS) throw new Error(say("full", { most: MOST_POINTS }));
  const name = uniqueNames((allRowsOf(map) ?? rows).map(nameOf), [])(nameOf(point));
  editNode(map, { points: [...rows, inNumbering({ ...point, name }, numbering)] });
  return name;
}

/**
 * Adds a point, whose `start` is a wire offset, to a map or to a new one, as one step that can be undone. A name that is taken
 * gets a number. Give the point its `order`, or it takes the map's. What it throws is a sentence for the user.
 */
export function addPoint(to: { readonly id: string } | { readonly newName: string }, point: ImportedPoint): { id: string; name: string } {
  return "id" in to ? { id: to.id, name: extendMap(to.id, point) } : { id: addMap(to.newName, point), name: nameOf(point) };
}
