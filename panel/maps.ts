import { randomUUID } from "node:crypto";
import { DconError } from "../src/errors";
import { libraryDevice, parseLibrary } from "../src/maps/library";
import { parseMap } from "../src/maps/parse-map";
import type { RegisterMap } from "../src/maps/types";
import type { Module } from "../src/modules/module";
import { t } from "../src/text";
import { input } from "../src/values";
import { mapNode, MapsInUse, runningMap, type MapNode } from "../nodes/common/runtime/map-node";
import type { DeployedMap, ListedPoint } from "./contract";
import type { Call } from "./endpoint";

const revisions = new WeakMap<MapNode["state"], string>();

function revisionOf({ state }: MapNode): string {
  const revision = revisions.get(state) ?? randomUUID();
  revisions.set(state, revision);
  return revision;
}

/** The maps that running points nodes use on a unit. A broadcast is to no unit. */
export function mapIdsOn(module: Module | undefined): string[] {
  return module && !module.bus.settings.medium.isBroadcast(module.station) ? module.part(MapsInUse).ids : [];
}

/** Whether the request, the unit's row or a map that is in use on it names a library device that serves only whole, even pairs of registers. */
export function readsInPairs({ RED, network, body }: Call, module: Module): boolean {
  const ids = [network.modules.devices.at(module.station)?.mapId, ...mapIdsOn(module)];
  const ofMaps = ids.map((id) => libraryDevice(runningMap(RED, id)?.library));
  return [parseLibrary(body.library, input("library")), ...ofMaps].some((device) => device?.oddReads);
}

/** A map inside a subflow runs under an id of its own, which only its users know. */
export function deployedMaps(call: Call): DeployedMap[] {
  const ids = new Set(call.network.modules.all.flatMap(mapIdsOn));
  call.RED.nodes.eachNode(({ id, type }) => void (type === "dcon-modbus-map" && ids.add(id)));
  return [...ids].sort().flatMap((id) => {
    const node = mapNode(call.RED, id);
    return node ? { id, name: node.name ?? "", revision: revisionOf(node) } : [];
  });
}

function deployedMap(call: Call, id: unknown): RegisterMap {
  const state = mapNode(call.RED, id)?.state;
  if (!state) throw new DconError("BAD_INPUT", t`This map is not running. Deploy it, or choose another`);
  if (state.kind === "broken") throw state.error;
  return state.map;
}

/** Each is made once, since a unit remembers by the map which reads it refuses. */
const libraryMaps = new Map<string, RegisterMap>();

/** The map of the request's `library` device, or else its deployed `map`. */
export function requestedMap(call: Call): RegisterMap {
  const library = parseLibrary(call.body.library, input("library"))?.id;
  if (library === undefined) return deployedMap(call, call.body.map);
  const map = libraryMaps.get(library) ?? parseMap({ library });
  libraryMaps.set(library, map);
  return map;
}

export function listPoints(call: Call): ListedPoint[] {
  return deployedMap(call, call.params.map).points.map(({ name, table, start, unit }) => ({ name, table, start, unit }));
}
