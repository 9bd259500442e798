// Where masters reach a server: a TCP port, or a serial line.
import type { DconError } from "../errors";
import type { Text } from "../text";
import type { Units } from "./units";

/** A port that is `down` is tried again until it is stopped. */
export type PortState = { readonly kind: "idle" | "connecting" | "up" } | { readonly kind: "down"; readonly error: DconError };

export interface PortEvents {
  /** Its state or its number of clients has changed. */
  changed(): void;
  /** A client has been turned away or closed. */
  warn(text: Text): void;
}

export interface Port {
  readonly state: PortState;
  /** Absent on a serial line, which has one master and no connections. */
  readonly clients: number | undefined;
  /** Whether a unit with this number can be reached on it. */
  carries(unit: number): boolean;
  start(): void;
  /** Never rejects. Once it has settled, the port is free for another. */
  stop(): Promise<void>;
}

export type MakePort = (units: Units, events: PortEvents) => Port;
