import type { Node, NodeAPI } from "node-red";
import { DconError } from "../../../src/errors";
import type { RegisterMap } from "../../../src/maps/types";
import { t } from "../../../src/text";

/** What a `dcon-modbus-map` offers its users. */
export interface MapNode extends Node {
  state: { readonly kind: "ready"; readonly map: RegisterMap } | { readonly kind: "broken"; readonly error: DconError };
}

export function mapNode(RED: NodeAPI, id: unknown): MapNode | undefined {
  const node = typeof id === "string" ? (RED.nodes.getNode(id) as MapNode | null) : null;
  return node?.type === "dcon-modbus-map" ? node : undefined;
}

/** Gives all nodes the same object, until the map is deployed again. A map that is missing or wrong is `BAD_CONFIG`. */
export function findMap(RED: NodeAPI, id: unknown): RegisterMap {
  const state = mapNode(RED, id)?.state;
  if (!state) throw new DconError("BAD_CONFIG", t`The node has no map, or its map is disabled. Open the node and choose one`);
  if (state.kind === "broken") throw state.error;
  return state.map;
}

/** Gives the map's pause as it is at each call, since a map can be deployed without those who use it. */
export function pauseOfMap(RED: NodeAPI, id: string): () => number {
  return () => {
    const state = mapNode(RED, id)?.state;
    return state?.kind === "ready" ? state.map.pauseMs : 0;
  };
}

/** The maps that running points nodes use on one module. A node whose address is `msg` counts from its first message. */
export class MapsInUse {
  private readonly uses = new Set<{ readonly id: string }>();

  get ids(): string[] {
    return [...new Set([...this.uses].map(({ id }) => id))];
  }

  /** Counts the map as in use until the returned function is called. */
  add(id: string): () => void {
    const use = { id };
    this.uses.add(use);
    return () => void this.uses.delete(use);
  }
}
