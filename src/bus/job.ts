import { stationKey, type Station } from "../protocol/address";
import type { Broadcast, Request } from "../protocol/request";
import type { Chore, NodeUser } from "./metrics/users";

/** One job's use of the line. While its module answers, nothing but watchdog feeds comes between its exchanges. */
export interface Turn {
  ask<T>(request: Request<T>): Promise<T>;
  /** One read that shows whether the module behind `request` is there. */
  probe(request: Request): Promise<void>;
  broadcast(broadcast: Broadcast): Promise<void>;
}

/** Whoever asked. Once it is `closed`, nothing more is sent on its behalf. */
export interface Owner {
  closed: boolean;
  /** Whom its time on the line is put down to, unless it is a part of `parent`. */
  readonly user?: NodeUser | Chore;
  readonly parent?: Owner;
}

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

/**
 * - `urgent`: watchdog feeds and pulse switch-offs. First, and never refused or expired.
 * - `write`: next, in order.
 * - `read`: asked for by a message, so it sees every write that was asked for before it.
 * - `poll`: at most one for each node, so never refused or expired.
 * - `background`: scans, probes and the editor, in the time that flows leave over.
 */
export type Lane = "urgent" | "write" | "read" | "poll" | "background";

/** The outputs that a write sets, each to on or off. */
export type Switches = ReadonlyMap<number, boolean>;

export interface Job<T = unknown> {
  readonly lane: Lane;
  readonly owner: Owner;
  /** The module that it works on. No other job gets that module until this one is over, even while it gives up the line. */
  readonly station?: Station;
  /** While the module is offline: `fail` at once with nothing sent, or do so but for a `trial` now and then. Default: wait for its share. */
  readonly whenOffline?: "fail" | "trial";
  /** It is one read whose reply identifies itself, so other jobs may have its module between its tries. */
  readonly oneRead?: boolean;
  /**
   * Present on a job that does nothing but switch outputs. It may have a module that a read has left waiting. Where the
   * outputs and their values are known, it can replace, or be replaced by, another write to a silent module.
   */
  readonly switches?: () => Switches | undefined;
  /** It does nothing but switch outputs off, so it may pass a long write, and is not dropped for waiting. */
  readonly onlyOffs?: boolean;
  /** Present on each part but the first of a write that takes several turns. Work for other modules goes between the parts. */
  readonly continues?: { readonly switchesOff: boolean };
  /** A Modbus broadcast: a write to every unit, and so in order with the writes to each. */
  readonly toAllUnits?: boolean;
  /** Waiting jobs with one `key` are done once for all. `work` gets the union of their `wants` bits. */
  readonly share?: { readonly key: string; readonly wants: number };
  work(turn: Turn, wants: number): Promise<T>;
}

export interface Waiter {
  readonly job: Job;
  expiresAt: number;
  resolve(value: unknown): void;
  reject(error: unknown): void;
}

/** One piece of work in the queue, and all who wait for its result. */
export interface Entry {
  readonly job: Job;
  readonly number: number;
  readonly addedAt: number;
  /** It may not run before the writes up to this number. */
  readonly afterWrite: number;
  waiters: Waiter[];
}

export const keyOf = ({ job }: Pick<Entry, "job">): number | undefined => job.station && stationKey(job.station);
export const isFor = (work: Pick<Entry, "job">, station: Station): boolean => keyOf(work) === stationKey(station);

/** A running job's access to the line, as the code that sends its frames sees it. */
export interface LineAccess {
  /** Throws if the job is no longer wanted. */
  check(): void;
  /** A request of its own, and not just a fence, has gone out. */
  noteSent(): void;
  /** A watchdog feed has had the line since `from`. */
  noteFed(from: number): void;
  /** Before a frame, `risky` if it may well go unanswered. Gives a promise if other work has to go first. */
  giveWay(risky: boolean): Promise<void> | undefined;
  /** Leaves the line to others for so long. `forSilent` if it is a silent module's late reply that is waited for. */
  pause(delayMs: number, forSilent: boolean): Promise<void>;
  /** Gives a promise if the module is busy, and leaves the line to others until it is not. */
  whileBusy(station: Station): Promise<void> | undefined;
  /** The current wait may be ended with `cut` from now on, as soon as other work wants the line. */
  offerLine(cut: () => void): void;
  /** After each frame's wait. If the frame was `throttled`, that is how long it kept others from the line. */
  ended(unanswered: boolean, throttled?: { readonly from: number; readonly to: number }): void;
  /** If so, no wait is longer than it must be. */
  isClosing(): boolean;
  /** The connection has gone, and a new one is being made at once. */
  isReconnecting(): boolean;
}
