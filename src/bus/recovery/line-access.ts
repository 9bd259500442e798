import type { Station } from "../../protocol/address";

/** A span of time in which a silent station kept others from the line. */
export interface Cost {
  readonly from: number;
  readonly to: number;
}

/** A running job's hold on the line, as the code that sends its frames sees it. The scheduler provides it. */
export interface LineAccess {
  /** If so, no wait is longer than it must be. */
  isClosing(): boolean;
  /** Throws if the job is no longer wanted. */
  check(): void;
  /**
   * Before a frame to `station`, which is `risky` if it may well go unanswered. Gives a promise if the job has to leave the line
   * to others first: for work that must go before such a frame, for a busy module, or for a new connection.
   */
  giveWay(station: Station, risky: boolean): Promise<void> | undefined;
  /** Leaves the line to others until then. `forSilent` if it is a silent station's late reply that is waited for. */
  pauseUntil(until: number, forSilent: boolean): Promise<void>;
  /** From now on the current wait may be ended with `cut`, as soon as other work wants the line. */
  offerLine(cut: () => void): void;
  /** A request of the job's own, and not just a resync read, has gone out. */
  noteSent(): void;
  /** A watchdog feed has had the line since `from`. */
  noteFed(from: number): void;
  /** A frame's wait has ended. `cost` is given if it was an unanswered frame to a silent station. */
  noteEnded(unanswered: boolean, cost?: Cost): void;
}
