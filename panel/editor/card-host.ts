import type { Station } from "../../src/protocol/address";
import { modelNamed } from "../../nodes/common/editor/known";
import type { BusStatus, ModuleCard } from "../contract";
import type { BusApi } from "./api";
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
  open(station: Station | undefined): void;
}

/** Whether a node with the model `auto` would not arrive at the model that the card has. */
export function mustPinModel({ picks }: CardHost, module: ModuleCard): boolean {
  return picks.has(module.id) || module.protocol === "modbus" || modelNamed(module.name)?.title !== modelNamed(module.model)?.title;
}
