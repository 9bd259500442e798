// What callers hand to the bus: a job, with its owner and its rank.
import type { Station } from "../protocol/address";
import type { Broadcast, Request } from "../protocol/request";

export interface Job<T = unknown> extends WriteTraits {
  readonly lane: Lane;
  readonly owner: Owner;
  /** The module that it works on. No other job gets that module until this one is over, even while it gives up the line. */
  readonly station?: Station;
  /** While the module is offline: `fail` at once with nothing sent, or do so but for a `trial` now and then. Default: wait for its turn. */
  readonly whenOffline?: "fail" | "trial";
  /** It is one read whose reply identifies itself, so other jobs may have its module between its tries. */
  readonly oneRead?: boolean;
  /** Waiting jobs with one `key` are done once for all. `work` gets the union of their `wants` bits. */
  readonly share?: { readonly key: string; readonly wants: number };
  work(turn: Turn, wants: number): Promise<T>;
}

/**
 * A job's rank, highest first.
 * - `urgent`: watchdog feeds and the switch-offs of pulses. Never refused or expired.
 * - `write`: in the order in which they came.
 * - `read`: asked for by a message, so it sees every write to its module that was asked for before it.
 * - `poll`: takes turns with reads. There is at most one for each node, so it is never refused or expired.
 * - `background`: scans, probes and the editor, in the time that flows leave over.
 */
export type Lane = "urgent" | "write" | "read" | "poll" | "background";

/** The outputs that a write sets, each to on or off. */
export type Switches = ReadonlyMap<number, boolean>;

/** What the bus may know of a write, to put it in order with others. */
export interface WriteTraits {
  /**
   * Present on a job that does nothing but switch outputs. It may have a module that a read has left waiting. Where the
   * outputs and their values are known, it can replace, or be replaced by, another write to a silent module.
   */
  readonly switches?: () => Switches | undefined;
  /** It does nothing but switch outputs off, so it may pass a long write, and is not dropped for waiting. */
  readonly onlyOffs?: boolean;
  /** Present on each part but the first of a write that takes several turns. Its `number` counts from 1. */
  readonly laterPart?: { readonly number: number; readonly hasOff: boolean };
  /** A Modbus broadcast: a write to every unit, and so in order with the writes to each. */
  readonly toAllUnits?: boolean;
}

/** One job's use of the line. While its module answers, nothing but watchdog feeds comes between its exchanges. */
export interface Turn {
  ask<T>(request: Request<T>): Promise<T>;
  /** Sends one of the resync reads of `request`, to see whether its module is there. */
  probe(request: Request): Promise<void>;
  /** Sends each in turn. They say the same, in each tuning that the line has. */
  broadcast(broadcasts: readonly Broadcast[]): Promise<void>;
  /** Settles once the last frame has left the port. */
  drain(): Promise<void>;
}

/** Whoever asked. Once it is `closed`, nothing more is sent on its behalf. */
export interface Owner {
  closed: boolean;
  /** Whom its time on the line is put down to, unless it is a part of `parent`. */
  readonly user?: NodeUser | InternalUser;
  readonly parent?: Owner;
  /** It works for another master, through a gateway. All guests together get at most half of a line that flows want. */
  readonly isGuest?: boolean;
}

export interface NodeUser {
  readonly id: string;
  readonly name: string | null;
  readonly type: string;
  /** The ids of its tab, of each subflow instance around it, and its own, as they are saved. */
  readonly path: readonly string[];
}

/** Work on the line that is no node's. */
export type InternalUser = "probes" | "watchdog-feeds" | "switch-offs" | "panel" | "panel-scan";

export const FEEDS: Owner = { closed: false, user: "watchdog-feeds" };

/** Closes with its parent, or by itself. */
export class ChildOwner implements Owner {
  /** It was closed by itself. */
  dismissed = false;

  constructor(readonly parent: Owner) {}

  get closed(): boolean {
    return this.dismissed || this.parent.closed;
  }

  set closed(closed: boolean) {
    this.dismissed = closed;
  }
}
