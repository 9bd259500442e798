import type { Model } from "../../src/catalog/types";
import { showAddress, type Station } from "../../src/protocol/address";
import type { BusStatus, ModuleCard } from "../contract";
import type { Ask } from "./api";
import { say } from "./ui";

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

export const listModules = (modules: readonly ModuleCard[]): string =>
  modules.map(({ protocol, model, address }) => `${model ?? (protocol === "dcon" ? "DCON" : "Modbus")} #${address}`).join(say("comma"));
