import { DconError } from "../../src/errors";
import type { Owner } from "../../src/bus";
import type { RegisterMap } from "../../src/maps/types";
import type { Device } from "../../src/modules/devices";
import type { Host } from "../../src/mqtt/options";
import { t, type Translations } from "../../src/text";
import type { Context } from "../common/runtime/context";
import { requireSuitable } from "../common/runtime/listed-device";
import { findMap, MapsInUse } from "../common/runtime/map-node";
import { Outlet } from "../common/runtime/outlet";
import { restartWithListedMap } from "../common/runtime/target";
import { keepsCommands } from "./connection";
import { retained, subscribe } from "./messages";

function mapOf(context: Context, device: Device): RegisterMap {
  restartWithListedMap(context, device.name);
  requireSuitable(context, device, "unit", undefined, "BAD_CONFIG");
  const map = findMap(context.RED, device.mapId);
  if (map.points.length === 0) throw new DconError("BAD_CONFIG", t`The map has no points. Open it and add some`);
  context.onStop(context.network.modules.at(device).part(MapsInUse).add(context.RED, String(device.mapId), false));
  return map;
}

/** It stops with the node, but is no child of the node's owner, whose account on the line it would then share. */
function ownerOfPolls({ owner, node, path }: Context, { name }: Device): Owner {
  return {
    get closed() {
      return owner.closed;
    },
    user: { id: node.id, name: `${node.name || "MQTT"}: ${name}`, type: node.type, path },
  };
}

export function hostFor(context: Context, translations: Translations, changed: () => void): Host {
  const { RED, node, warn } = context;
  const outlet = new Outlet(RED, node, translations);
  return {
    retain: (topic, payload) => node.send(retained(topic, payload)),
    subscribe: (subscriptions) => subscribe(node, subscriptions),
    keepsCommands: () => keepsCommands(RED, node),
    wallTime: () => Date.now(),
    mapOf: (device) => mapOf(context, device),
    ownerOfPolls: (device) => ownerOfPolls(context, device),
    fail: (error, device) => outlet.raise(error, device),
    warn,
    changed,
  };
}
