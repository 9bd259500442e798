import type { Model } from "../../src/catalog/types";
import { showAddress, type Station } from "../../src/protocol/address";
import type { BusStatus, ModuleCard } from "../contract";
import type { Ask } from "./api";
import { say } from "./ui";

/** The module on the open card. Its views are made anew when any of this changes. */
export interface Subject {
  readonly station: Station;
  readonly model: Model | undefined;
  /** Its name in the bus's list. */
  readonly name: string | undefined;
  /** It has a row there that follows a change of its settings. */
  readonly hasRow: boolean;
  /** With the module's own baud rate, checksum setting and retries in place of the bus's. */
  readonly bus: BusStatus;
  readonly ask: Ask;
}

export type Identified = Subject & { readonly model: Model };

/** How a question names the module. */
export const nameOf = ({ name, model, station }: Subject): string =>
  `${name ?? model?.title ?? ""} #${showAddress(station.address)}`.trim();

export const listModules = (modules: readonly ModuleCard[]): string =>
  modules
    .map(({ protocol, model, address, device }) => `${device?.name ?? model ?? (protocol === "dcon" ? "DCON" : "Modbus")} #${address}`)
    .join(say("comma"));
