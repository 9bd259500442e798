import type { NodeAPI } from "node-red";
import { DconError } from "../../src/errors";
import { libraryDevice } from "../../src/maps/library";
import { selectPoints } from "../../src/maps/parse-map";
import type { Point, RegisterMap } from "../../src/maps/types";
import type { Device } from "../../src/modules/devices";
import type { Module } from "../../src/modules/module";
import { showStation } from "../../src/protocol/address";
import { quote, t } from "../../src/text";
import { setting } from "../../src/values";
import type { Context } from "../common/runtime/context";
import { findMap, MapsInUse, runningMap } from "../common/runtime/map-node";
import { perModule, type Target } from "../common/runtime/target";
import { NAMES } from "./fields";

export interface Selection {
  readonly map: RegisterMap;
  readonly points: readonly Point[];
  /** Whether any point of the map has texts. Only then do messages have `msg.dcon.text`. */
  readonly hasTexts: boolean;
}

export interface Selector {
  (module: Module): Selection;
  /** Absent if each message's unit has its own map. */
  readonly atDeploy: Selection | undefined;
}

/** A node may have a map of its own for a listed device, but not that of another device: sister models keep other values in one register. */
function requireSameDevice(RED: NodeAPI, ownMapId: string, row: Device): void {
  const [ours, theirs] = [ownMapId, row.mapId].map((id) => libraryDevice(runningMap(RED, id)?.library));
  if (!ours || !theirs || ours === theirs) return;
  throw new DconError(
    "BAD_CONFIG",
    t`The node's map is for the ${ours.title}, but the bus's list has ${quote(row.name)} as the ${theirs.title}. Choose no map in the node`,
  );
}

/**
 * Gives the map and the points that the node uses on a unit: its own map, or else that of the unit's row in the bus's list. Node-RED
 * does not restart a node with its map where a subflow's property or a variable names that, so the map is looked up each time.
 */
export function selection(context: Context, target: Target): Selector {
  const { RED, settings, network, onStop } = context;
  const { devices } = network.modules;
  const own = settings.text("map");
  const names = settings.get(NAMES);
  const selected = new WeakMap<RegisterMap, Selection>();

  const select = (id: string): Selection => {
    const map = findMap(RED, id);
    if (map.points.length === 0) throw new DconError("BAD_CONFIG", t`The map has no points. Open it and add some`);
    const selection = selected.get(map) ?? {
      map,
      points: selectPoints(map, names, setting("names")),
      hasTexts: map.points.some(({ texts }) => texts),
    };
    selected.set(map, selection);
    return selection;
  };
  const mapIdOf = perModule(target, (module) => {
    const id = own || devices.at(module.station)?.mapId;
    if (!id && target.fixed) return "";
    if (!id)
      throw new DconError("BAD_INPUT", t`${showStation(module.station)} has no map in the bus's list of devices, and this node has none`);
    onStop(module.part(MapsInUse).add(RED, id, !target.fixed));
    return id;
  });

  const selectFor = (module: Module): Selection => {
    const row = own ? devices.at(module.station) : undefined;
    if (row) requireSameDevice(RED, own, row);
    return select(mapIdOf(module));
  };

  const isForAll = own || !devices.all.some(({ mapId }) => mapId);
  const atDeploy = target.fixed ? selectFor(target.fixed) : isForAll ? select(own) : undefined;
  return Object.assign(selectFor, { atDeploy });
}
