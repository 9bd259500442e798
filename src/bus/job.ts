import type { Station } from "../protocol/address";
import type { Broadcast, Request } from "../protocol/request";

/** The line, held by one job: nothing else comes between its exchanges, watchdog feeding aside. */
export interface Turn {
  ask<T>(request: Request<T>): Promise<T>;
  broadcast(broadcast: Broadcast): Promise<void>;
}

/** Whoever asked. Once it is `closed`, nothing more is sent on its behalf. */
export interface Owner {
  closed: boolean;
}

/**
 * - `urgent`: watchdog feeds and pulse switch-offs. First, and never refused or expired.
 * - `write`: next, in order.
 * - `read`: asked for by a message, so it sees every write that was asked for before it.
 * - `poll`: at most one for each node, so never refused or expired.
 * - `background`: scans, probes and the editor, in the time that flows leave over.
 */
export type Lane = "urgent" | "write" | "read" | "poll" | "background";

export interface Job<T> {
  readonly lane: Lane;
  readonly owner: Owner;
  /** Fails at once, with nothing sent, while this module is offline. */
  readonly needs?: Station;
  /** Waiting jobs with one `key` are done once for all. `work` gets the union of their `wants` bits. */
  readonly share?: { readonly key: string; readonly wants: number };
  work(turn: Turn, wants: number): Promise<T>;
}
