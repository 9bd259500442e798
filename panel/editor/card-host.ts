import type { Station } from "../../src/protocol/address";
import { modelNamed } from "../../nodes/common/editor/known";
import type { BusStatus, ModuleCard } from "../contract";
import type { Ask, BusApi } from "./api";
import type { UnitNotes } from "./unit/notes";

/** What a card needs of the view that lists it. */
export interface CardHost {
  readonly api: BusApi;
  readonly writable: boolean;
  readonly status: BusStatus | undefined;
  /** The models that the user has chosen on cards, by the modules' ids. They go with each request and bind no flow. */
  readonly picks: Map<string, string>;
  /** By id too. */
  readonly units: Map<string, UnitNotes>;
  /** The ids of the modules whose settings have been changed on their cards since the bus started. */
  readonly altered: Set<string>;
  open(station: Station | undefined): void;
}

/** A DCON module's model is left to the bus, unless the user has chosen one. */
export function askOf({ api, picks }: CardHost, module: ModuleCard): Ask {
  const pick = picks.get(module.id);
  return api.module(module, module.protocol === "modbus" ? modelNamed(pick ?? module.model)?.title : pick);
}

/** Whether a node with the model `auto` would not arrive at the model that the card has. */
export function mustPinModel({ picks }: CardHost, module: ModuleCard): boolean {
  return picks.has(module.id) || module.protocol === "modbus" || modelNamed(module.name)?.title !== modelNamed(module.model)?.title;
}
