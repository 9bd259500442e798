import type { Model } from "../../src/catalog/types";
import { showAddress, type Station } from "../../src/protocol/address";
import type { BusStatus } from "../contract";
import type { Ask } from "./api";

/** The module on the open card. Its views are made anew when any of this changes. */
export interface Subject {
  readonly station: Station;
  readonly model: Model | undefined;
  readonly bus: BusStatus;
  readonly ask: Ask;
}

export type Identified = Subject & { readonly model: Model };

/** How a question names the module. */
export const nameOf = ({ model, station }: Subject): string => `${model?.title ?? ""} #${showAddress(station.address)}`.trim();
