import type { DconError } from "../../errors";
import type { Entry } from "./entry";

/** A job that has started. */
export interface Run {
  readonly entry: Entry;
  /** Nothing is waiting that must go before its next risky frame. */
  mayRisk: boolean;
  /** One of its frames went unanswered, so any that follows is risky. */
  hasMissed: boolean;
  /** It has sent a request of its own. */
  hasSent: boolean;
  /** How long it has had the line so far. */
  heldMs: number;
  /** Once set, it sends nothing more. */
  error?: DconError;
  /** Present while it has given up the line. */
  paused?: Pause;
  done?: Promise<void>;
}

export interface Pause {
  readonly until: number;
  /** The frame that follows may well go unanswered. */
  readonly risky: boolean;
  resume(): void;
  fail(error: DconError): void;
}

/** A job to start, or with `run` one to resume. */
export interface Choice {
  readonly entry: Entry;
  readonly run?: Run;
  readonly mayRisk: boolean;
  /** It is a silent module's turn, outside the order of the lanes. */
  readonly forSilent?: true;
}
