import { stationKey, type Station } from "../../protocol/address";
import type { BusSettings, StationSettings } from "../../protocol/bus-settings";

/** How one station is to be treated. Every rule about a station asks this, and not the bus's own timeout or retries. */
export interface Profile extends StationSettings {
  /**
   * Reading may clear its registers, and writing may start something. So a request whose effect is not known goes to it once at
   * most, and its resync reads keep away from its registers. Users choose this by setting `retries` to 0.
   */
  readonly atMostOnce: boolean;
}

export const isAtMostOnce = ({ retries }: Pick<StationSettings, "retries">): boolean => retries === 0;

export function profileFor(settings: BusSettings, station: Station): Profile {
  const own = settings.stations?.find((each) => stationKey(each) === stationKey(station));
  const retries = own?.retries ?? settings.retries;
  return {
    timeoutMs: own?.timeoutMs ?? settings.timeoutMs,
    retries,
    atMostOnce: isAtMostOnce({ retries }),
    pauseMs: own?.pauseMs ?? 0,
    baudRate: own?.baudRate ?? settings.baudRate,
    checksum: own?.checksum ?? settings.checksum,
  };
}
