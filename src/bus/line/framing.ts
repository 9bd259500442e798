import type { Broadcast, Request } from "../../protocol/request";
import type { Text } from "../../text";
import type { Connection } from "../../transport/transport";
import type { Arrivals, Exchange } from "./exchange";
import type { Pacing } from "./pacing";
import type { Traffic } from "./traffic";

/** Hears the DCON lines that answer no request of ours. */
export interface UnsolicitedListener {
  /** Whether a line is known to be unasked, however much it looks like a reply. */
  recognises(line: string): boolean;
  hear(line: string): void;
}

/** What a framing sees of the wire that it works for. */
export interface WireState {
  readonly traffic: Traffic;
  readonly current: Exchange<unknown> | undefined;
  /** When the latest frame was written. */
  readonly sentAt: number;
  readonly unsolicited: UnsolicitedListener | undefined;
}

export interface FramingEvents {
  /** A reply came after its request was given up, and can be no other's. */
  lateReply(request: Request): void;
  /** A request got its own reply, `overheadMs` later than their bytes alone would take. */
  answered(request: Request, overheadMs: number): void;
  /** The connection is of no more use. */
  outOfStep(why: Text): void;
}

/** How frames are written and cut on one kind of link, and which of them, if any, is the current request's reply. */
export interface Framing {
  readonly pacing: Pacing;
  readonly arrivals: Arrivals;
  /** When a gateway last answered for itself. That shows the link to be alive though no module is. */
  readonly gatewayHeardAt: number;
  /** Both give the bytes that they wrote. */
  send(request: Request, connection: Connection): Buffer;
  broadcast(broadcast: Broadcast, connection: Connection): Buffer;
  receive(chunk: Buffer): void;
  /** The exchange has ended without its reply, which may yet come. With `maybeAnswered`, a frame did fit it. */
  giveUp<T>(exchange: Exchange<T>, maybeAnswered: boolean): void;
  /** The connection has gone. */
  reset(): void;
}
