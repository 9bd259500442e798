import { DconError } from "../errors";
import { t } from "../text";
import { PROTOCOLS, type Protocol, type Station } from "./address";

/** How frames travel on a bus. All that code above the bus may need to know of it is here. */
export interface Medium {
  /** `gateway` passes a serial line's bytes unchanged over TCP. */
  readonly name: "serial" | "gateway" | "modbus-tcp";
  readonly protocols: readonly Protocol[];
  /** Each reply carries its request's transaction id, so a late reply cannot pass for another request's. */
  readonly numbersReplies: boolean;
  /** Whether a frame to this address is for every Modbus unit, and answered by none. */
  isBroadcast(station: Station): boolean;
}

export const SERIAL: Medium = {
  name: "serial",
  protocols: PROTOCOLS,
  numbersReplies: false,
  isBroadcast: ({ protocol, address }) => protocol === "modbus" && address === 0,
};

export const GATEWAY: Medium = { ...SERIAL, name: "gateway" };

export const MODBUS_TCP: Medium = { name: "modbus-tcp", protocols: ["modbus"], numbersReplies: true, isBroadcast: () => false };

export const MODBUS_TCP_PORT = 502;

/** The medium for a bus's `transport` setting. The simulator counts as a serial line. */
export function mediumOf(transport: string): Medium {
  return transport === "modbus-tcp" ? MODBUS_TCP : transport === "tcp" ? GATEWAY : SERIAL;
}

export function requireProtocol({ protocols }: Medium, protocol: Protocol): void {
  if (protocols.includes(protocol)) return;
  throw new DconError(
    "BAD_CONFIG",
    t`This needs DCON, which a Modbus TCP bus does not carry. For a Modbus unit choose its model, not auto, and scan for Modbus only. For DCON modules set the bus and its gateway to transparent mode`,
  );
}
