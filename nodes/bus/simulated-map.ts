import type { NodeAPI } from "node-red";
import { DconError } from "../../src/errors";
import type { MapSource } from "../../src/simulator";
import { t } from "../../src/text";
import type { BusNode } from "../common/runtime/host";
import { mapNode } from "../common/runtime/map-node";
import { warnOnce } from "../common/runtime/warn-once";

const NO_MAP = t`A simulated unit has no map, or its map is disabled, so it does not answer. Open the bus and choose one`;

/** Node-RED sees no link from a bus to a map in its list: it may start the map later, or restart it alone. So it is looked up each time. */
export function simulatedMap(RED: NodeAPI, bus: BusNode, id: string): MapSource {
  const warn = warnOnce((text) => bus.warn(text.render(bus.translations)));
  return () => {
    const state = mapNode(RED, id)?.state;
    if (state) return state.kind === "ready" ? state.map : state.error;
    warn(NO_MAP);
    return new DconError("BAD_CONFIG", NO_MAP);
  };
}
