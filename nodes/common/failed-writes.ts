import type { Network } from "../../src/network";
import { parseAddress } from "../../src/protocol/address";
import type { Message, Settings } from "./settings";

/** Modbus broadcasts to this address. A write whose address is wrong is counted here too: it may have been meant for any module. */
const ANY = 0;

const byNetwork = new WeakMap<Network, Map<number, number>>();

function orNothing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** For a Modbus node: unless the message or the settings ask for a read. */
export function mayBeWrite(settings: Settings, msg: Message): boolean {
  return orNothing(() => settings.operation(["read", "read-inputs"]).get(msg)) === undefined;
}

/** It goes by the node's settings, since a write can fail before it has a module, even for a wrong setting. */
export function noteFailedWrite(network: Network, settings: Settings, msg: Message): void {
  const address = orNothing(() => settings.dynamic("address", parseAddress).get(msg)) ?? ANY;
  const counts = byNetwork.get(network) ?? new Map<number, number>();
  byNetwork.set(network, counts.set(address, (counts.get(address) ?? 0) + 1));
}

/** Whoever asked for such a write, a dashboard's switch for one, may show a state that the output never had. */
export function failedWrites(network: Network, address: number): number {
  const counts = byNetwork.get(network);
  return (counts?.get(address) ?? 0) + (counts?.get(ANY) ?? 0);
}
