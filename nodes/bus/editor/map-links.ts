// A bus names maps as `map:<id>` in its rows, where Node-RED does not look. So the bus has a further field that it does look in:
//
//   "maps": ["a1", "map:a1"]     as saved. An export takes the map a1 along
//   "maps": ["f7", "map:a1"]     after an import that gave the map a new id. Rows with map:a1 now get map:f7
//
// The second entry also keeps a partial deploy from restarting the whole bus with a map: it takes a list of one id for that id.
import { isRecord } from "../../../src/values";
import { announceChange, checkAgain, setQuietly } from "../../common/editor/edits";
import { configNodes, RED, type EditorNode } from "../../common/editor/red";
import { inJson } from "../../common/editor/renames";
import { recordsIn } from "../../common/editor/saved-values";
import { mapAsModel, mapIdIn } from "../../common/simulated-map";
import { MAP_TYPE } from "../../modbus-map/editor/saved-map";

const BUS_TYPE = "dcon-bus";
const LISTS = ["devices", "modules"];

export const MAPS_FIELD = { maps: { type: `${MAP_TYPE}[]` } };

const linksOf = ({ maps }: EditorNode): unknown[] => (Array.isArray(maps) ? maps : []);
const busesWith = (map: EditorNode): EditorNode[] => configNodes(BUS_TYPE).filter((bus) => linksOf(bus).includes(map.id));

function withNewIds(rows: unknown, newIds: ReadonlyMap<string | undefined, string>): unknown {
  if (!Array.isArray(rows)) return inJson(rows, (json) => withNewIds(json, newIds));
  return rows.map((row: unknown) => {
    const id = isRecord(row) ? newIds.get(mapIdIn(row.model)) : undefined;
    return id !== undefined && isRecord(row) ? { ...row, model: mapAsModel(id) } : row;
  });
}

function repoint(bus: EditorNode): void {
  const links = linksOf(bus);
  const pairs = links.map((model, index) => [mapIdIn(model), String(links[index - 1])] as const);
  const newIds = new Map(pairs.filter(([from, to], index) => index % 2 === 1 && from !== undefined && from !== to));
  if (newIds.size > 0) setQuietly(bus, Object.fromEntries(LISTS.map((list) => [list, withNewIds(bus[list], newIds)])));
}

/** Node-RED does not count a list of ids as a use, and would offer the map for deletion as unused. Gives whether that changed anything. */
function countUsers(map: EditorNode): boolean {
  const [users = [], buses] = [map.users, busesWith(map)];
  const counted = users.filter(({ type }) => type === BUS_TYPE);
  if (counted.length === buses.length && buses.every((bus) => counted.includes(bus))) return false;
  map.users = [...users.filter(({ type }) => type !== BUS_TYPE), ...buses];
  announceChange(map);
  return true;
}

function link(bus: EditorNode): void {
  const ids = new Set(LISTS.flatMap((list) => recordsIn(bus[list]) ?? []).flatMap(({ model }) => mapIdIn(model) || []));
  const maps = [...ids].flatMap((id) => [id, mapAsModel(id)]);
  // A bus without maps is saved as it always was.
  if (String(maps) !== String(linksOf(bus))) setQuietly(bus, { maps: ids.size > 0 ? maps : undefined });
  configNodes(MAP_TYPE).forEach(countUsers);
}

function checkBusesWith(map: EditorNode): void {
  busesWith(map).forEach(checkAgain);
  RED.view.redraw(false);
}

/** Node-RED announces a change of a bus for each node that starts to use it, too. */
const lastLists = new WeakMap<EditorNode, unknown[]>();

function hasNewLists(bus: EditorNode): boolean {
  const [last, lists] = [lastLists.get(bus), LISTS.map((list) => bus[list])];
  lastLists.set(bus, lists);
  return !last || lists.some((list, index) => list !== last[index]);
}

/** Keeps each bus's `maps`, and each map's users, in step with the rows, whatever changes those. */
export function keepMapsLinked(): void {
  const on = (event: string, onBus: (bus: EditorNode) => void, onMap: (map: EditorNode) => void): void =>
    RED.events.on(event, (node: EditorNode) => (node.type === BUS_TYPE ? onBus(node) : node.type === MAP_TYPE ? onMap(node) : undefined));
  on(
    "nodes:add",
    (bus) => [repoint, link].forEach((step) => step(bus)),
    (map) => [countUsers, checkBusesWith].forEach((step) => step(map)),
  );
  on(
    "nodes:change",
    (bus) => hasNewLists(bus) && link(bus),
    // Node-RED drops the bus from the users of a map that is moved to one flow.
    (map) => countUsers(map) && checkBusesWith(map),
  );
  on("nodes:remove", () => configNodes(MAP_TYPE).forEach(countUsers), checkBusesWith);
}
