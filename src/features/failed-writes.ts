// A dashboard's switch shows what it has asked for, even if the write fails. A read node that sends only changes would never correct
// it, since the output has not changed. So failed writes are counted, and a reader can send its state again when the count grows:
//
//   @01       >0000      the reader sends "off"
//   #011001   no reply   the switch shows "on", but the write fails, and is counted
//   @01       >0000      nothing has changed, but the count has, so the reader sends "off" again
import type { Bus } from "../bus";
import type { Station } from "../protocol/address";

/** The station that a write was for. A part that a wrong setting or message has left unknown is absent, and matches every station. */
export type WriteTarget = Partial<Station>;

const byBus = new WeakMap<Bus, Map<string, number>>();

const keyOf = ({ protocol, address }: WriteTarget): string => `${protocol} ${address}`;

export function noteFailedWrite(bus: Bus, { protocol, address }: WriteTarget): void {
  const isBroadcast = protocol !== undefined && address !== undefined && bus.settings.medium.isBroadcast({ protocol, address });
  const key = keyOf(isBroadcast ? { protocol } : { protocol, address });
  const counts = byBus.get(bus) ?? new Map<string, number>();
  byBus.set(bus, counts.set(key, (counts.get(key) ?? 0) + 1));
}

/** How many failed writes may have been for this station. Whoever asked for one may be showing a state that the output never had. */
export function failedWrites({ bus, station }: { readonly bus: Bus; readonly station: Station }): number {
  const { protocol, address } = station;
  const counts = byBus.get(bus);
  return [station, { protocol }, { address }, {}].reduce((sum, target) => sum + (counts?.get(keyOf(target)) ?? 0), 0);
}
