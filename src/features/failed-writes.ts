import type { Bus } from "../bus";
import type { Station } from "../protocol/address";

/** Where a write was meant to go. What a wrong setting or message leaves unknown may have been any. */
export type WriteTarget = Partial<Station>;

const byBus = new WeakMap<Bus, Map<string, number>>();

const keyOf = ({ protocol, address }: WriteTarget): string => `${protocol} ${address}`;

export function noteFailedWrite(bus: Bus, { protocol, address }: WriteTarget): void {
  const isBroadcast = protocol !== undefined && address !== undefined && bus.settings.medium.isBroadcast({ protocol, address });
  const key = keyOf(isBroadcast ? { protocol } : { protocol, address });
  const counts = byBus.get(bus) ?? new Map<string, number>();
  byBus.set(bus, counts.set(key, (counts.get(key) ?? 0) + 1));
}

/** Whoever asked for such a write, a dashboard's switch for one, may show a state that the output never had. */
export function failedWrites({ bus, station }: { readonly bus: Bus; readonly station: Station }): number {
  const { protocol, address } = station;
  const counts = byBus.get(bus);
  return [station, { protocol }, { address }, {}].reduce((sum, meant) => sum + (counts?.get(keyOf(meant)) ?? 0), 0);
}
