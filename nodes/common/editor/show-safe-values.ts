import type { Station } from "../../../src/protocol/address";
import { RED } from "./red";

const EVENT = "dcon:show-safe-values";

/** Has the panel open a module's card where its safe values are set. */
export function showSafeValues(busId: string, station: Station): void {
  RED.events.emit(EVENT, { busId, station });
}

export function onShowSafeValues(show: (busId: string, station: Station) => void): void {
  RED.events.on(EVENT, ({ busId, station }: { busId: string; station: Station }) => show(busId, station));
}
