import { stationKey, stationOf, type Station, type Tuning } from "../../protocol/address";
import type { BusSettings, ListedStation, StationSettings } from "../../protocol/bus-settings";

/** How one station is to be treated. Every rule about a station asks this, and not the bus's own timeout or retries. */
export interface Profile extends Omit<StationSettings, "pauseMs"> {
  /** Its name in the bus's list of devices. */
  readonly name: string | undefined;
  /** Absent if the list leaves it to the station's maps. `Stations.pauseMs` has the last word. */
  readonly pauseMs: number | undefined;
  /** It has been given a longer timeout than the bus's, so it is known to take long, whatever the others do. */
  readonly isKnownToBeSlow: boolean;
  /**
   * Reading may clear its registers, and writing may start something. So a request whose effect is not known goes to it once at
   * most, and its resync reads keep away from its registers. Users choose this by setting `retries` to 0.
   */
  readonly atMostOnce: boolean;
}

export const isAtMostOnce = ({ retries }: Pick<StationSettings, "retries">): boolean => retries === 0;

export function profileFor(settings: BusSettings, { protocol, address, tuning }: Station): Profile {
  const own: Partial<ListedStation> = settings.stations?.find((each) => stationKey(each) === stationKey({ protocol, address })) ?? {};
  const { timeoutMs = settings.timeoutMs, retries = settings.retries, baudRate = settings.baudRate, checksum = settings.checksum } = own;
  return {
    ...{ timeoutMs, retries, baudRate, checksum, ...tuning },
    name: tuning ? undefined : own.name,
    pauseMs: own.pauseMs,
    isKnownToBeSlow: timeoutMs > settings.timeoutMs,
    atMostOnce: isAtMostOnce({ retries }),
  };
}

/** The station at this address that listens with `tuning`. Only a port of our own has a baud rate to change, and only DCON a checksum. */
export function stationWith(settings: BusSettings, { protocol, address }: Station, tuning: Tuning): Station {
  const usual = profileFor(settings, { protocol, address });
  const baudRate = settings.medium.name === "serial" ? tuning.baudRate : usual.baudRate;
  const checksum = protocol === "dcon" ? tuning.checksum : usual.checksum;
  const isUsual = baudRate === usual.baudRate && checksum === usual.checksum;
  return stationOf({ protocol, address, tuning: isUsual ? undefined : { baudRate, checksum } });
}
