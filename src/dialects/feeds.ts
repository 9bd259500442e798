import type { BusSettings } from "../bus";
import { toEveryone, type Broadcast } from "../protocol/request";
import { feedBroadcast } from "./dcon/watchdog";

/**
 * The frames that feed every watchdog on a line. They do not depend on the model, since feeds must go out before any module has
 * said what it is. No source gives the frame for a Modbus module, so none of those is armed.
 */
export function feedsFor(settings: BusSettings): readonly Broadcast[] {
  return toEveryone(settings, "dcon", feedBroadcast);
}
