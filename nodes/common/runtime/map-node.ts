import type { Node, NodeAPI } from "node-red";
import { DconError } from "../../../src/errors";
import { expectCheckOf } from "../../../src/features/points/expect";
import type { RegisterMap } from "../../../src/maps/types";
import type { Module } from "../../../src/modules/module";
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

/**
 * Makes the map's pause and its `expect` points hold for the module, until the returned function is called. The map is looked up each
 * time, since it can be deployed without those who use it.
 */
export function applyMap(RED: NodeAPI, module: Module, id: string): () => void {
  const current = (): RegisterMap | undefined => {
    const state = mapNode(RED, id)?.state;
    return state?.kind === "ready" ? state.map : undefined;
  };
  const endPause = module.bus.addPause(module.station, () => current()?.pauseMs ?? 0);
  const endGuard = module.addGuard(() => {
    const map = current();
    return map && expectCheckOf(module, map);
  });
  return () => {
    endPause();
    endGuard();
  };
}

/** The maps that running points nodes use on one module. A node whose address is `msg` counts from its first message. */
export class MapsInUse {
  private readonly uses = new Map<string, { count: number; readonly end: () => void }>();

  constructor(private readonly module: Module) {}

  get ids(): string[] {
    return [...this.uses.keys()];
  }

  /** Counts the map as in use, and applies it, until the returned function is called. */
  add(RED: NodeAPI, id: string): () => void {
    const use = this.uses.get(id) ?? { count: 0, end: applyMap(RED, this.module, id) };
    this.uses.set(id, use);
    use.count++;
    return () => {
      if (--use.count > 0) return;
      use.end();
      this.uses.delete(id);
    };
  }
}
