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

/** Nothing for a map that is missing or wrong. */
export function runningMap(RED: NodeAPI, id: unknown): RegisterMap | undefined {
  const state = mapNode(RED, id)?.state;
  return state?.kind === "ready" ? state.map : undefined;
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
 * time, since it can be deployed without those who use it. Where the module `isOnTrial`, the points hold only once it has matched them.
 */
export function applyMap(RED: NodeAPI, module: Module, id: string, isOnTrial = false): () => void {
  const endPause = module.bus.addPause(module.station, () => runningMap(RED, id)?.pauseMs ?? 0);
  const endGuard = module.addGuard(() => {
    const map = runningMap(RED, id);
    const check = map && expectCheckOf(module, map);
    return isOnTrial && !check?.hasEverPassed ? undefined : check;
  });
  return () => {
    endPause();
    endGuard();
  };
}

/** The maps that running points nodes use on one module. A node whose address is `msg` counts from its first message. */
export class MapsInUse {
  private readonly uses = new Set<{ readonly id: string }>();

  constructor(private readonly module: Module) {}

  get ids(): string[] {
    return [...new Set([...this.uses].map(({ id }) => id))];
  }

  /**
   * Counts the map as in use, and applies it, until the returned function is called. A module that a message has chosen `isOnTrial`:
   * one wrong address must not lock its own nodes out until the next deploy.
   */
  add(RED: NodeAPI, id: string, isOnTrial: boolean): () => void {
    const use = { id };
    const end = applyMap(RED, this.module, id, isOnTrial);
    this.uses.add(use);
    return () => {
      end();
      this.uses.delete(use);
    };
  }
}
