import type { Clock } from "../../clock";
import type { Broadcast, Request } from "../../protocol/request";
import type { Connection } from "../../transport/transport";
import type { Text } from "../../text";
import type { BusSettings } from "../../protocol/bus-settings";
import type { Arrivals, Exchange } from "./exchange";
import type { LineMemory } from "./line-memory";
import type { Pacing } from "./pacing";
import type { Traffic } from "./traffic";

/** How frames are written and cut on one kind of link, and which of them, if any, is the current request's reply. */
export interface Framing {
  readonly arrivals: Arrivals;
  /** Gives the bytes that it wrote. */
  send(request: Request, connection: Connection): Buffer;
  /** Gives the bytes that it wrote. */
  broadcast(broadcast: Broadcast, connection: Connection): Buffer;
  receive(chunk: Buffer): void;
  /** The exchange has ended without its reply, which may yet come. With `maybeAnswered`, an unconfirmed reply did come. */
  giveUp(exchange: Exchange<unknown>, maybeAnswered: boolean): void;
  /** The connection has gone. */
  reset(): void;
}

/** What a framing sees of the wire that it works for. */
export interface FramingHost {
  readonly settings: BusSettings;
  readonly clock: Clock;
  readonly memory: LineMemory;
  readonly pacing: Pacing;
  readonly traffic: Traffic;
  readonly events: LineEvents;
  readonly unsolicited: UnsolicitedListener | undefined;
  readonly isConnected: boolean;
  /** The wait that is under way. */
  readonly current: Exchange<unknown> | undefined;
  /** When the latest frame was written. */
  readonly sentAt: number;
  /** Replaces a connection that has sent `what`, after which no later byte on it can be trusted. */
  lostStep(what: Text): void;
  /** Replaces a sound connection, to be rid of whatever may still come on it. */
  flush(): void;
}

/** What the line tells the rest of the bus. */
export interface LineEvents {
  /** A request has got its own reply, `turnaroundMs` later than their bytes alone would take. */
  answered(request: Request, turnaroundMs: number): void;
  /** A reply has come after its wait had ended. With `afterTimeout` it would have missed even a whole wait. */
  lateReply(request: Request, afterTimeout: boolean): void;
  /** Something has come that shows the connection to work: a reply in time, or on Modbus TCP a late one that no newer request has pushed out. */
  inStep(): void;
}

/** Hears the DCON lines that answer no request of ours. */
export interface UnsolicitedListener {
  /** Whether a line is known to be unasked, however much it looks like a reply. */
  recognises(line: string): boolean;
  hear(line: string): void;
}
