import { randomUUID } from "node:crypto";
import { DconError } from "../src/errors";
import { libraryDevice } from "../src/maps/library";
import type { RegisterMap } from "../src/maps/types";
import type { Module } from "../src/modules/module";
import { t } from "../src/text";
import { mapNode, MapsInUse, type MapNode } from "../nodes/common/runtime/map-node";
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

/** Whether a map that is in use on the unit is of a device that answers any read of one register with its model's code. */
export function givesModelCode(call: Call, module: Module): boolean {
  return mapIdsOn(module).some((id) => {
    const state = mapNode(call.RED, id)?.state;
    return state?.kind === "ready" && libraryDevice(state.map.library)?.oddReads === "model-code";
  });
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

export function deployedMap(call: Call, id: unknown): RegisterMap {
  const state = mapNode(call.RED, id)?.state;
  if (!state) throw new DconError("BAD_INPUT", t`This map is not running. Deploy it, or choose another`);
  if (state.kind === "broken") throw state.error;
  return state.map;
}

export function listPoints(call: Call): ListedPoint[] {
  return deployedMap(call, call.params.map).points.map(({ name, table, start, unit }) => ({ name, table, start, unit }));
}
