import type { Station } from "../../../src/protocol/address";
import { RED } from "./red";

const EVENT = "dcon:show-module";

/** Has the panel open a module's card. */
export function showModule(busId: string, station: Station): void {
  RED.events.emit(EVENT, { busId, station });
}

export function onShowModule(show: (busId: string, station: Station) => void): void {
  RED.events.on(EVENT, ({ busId, station }: { busId: string; station: Station }) => show(busId, station));
}
