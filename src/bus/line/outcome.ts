import type { DconError } from "../../errors";
import type { Answer } from "../../protocol/answers";
import type { Text } from "../../text";

/** From the least telling cause to the most. A request's error names the most telling one that any of its tries met. */
const FAILURES = ["silence", "noise", "disconnected", "ambiguous", "misshapen", "wrong-header", "bad-checksum"] as const;

/** Why a frame got no answer. */
export type Failure =
  /** Nothing came from the station. With `atGateway`, a gateway has said so, with exception 11. */
  | { readonly kind: "silence"; readonly detail?: Text; readonly atGateway?: boolean }
  /** The connection ended, and a new one is being made. */
  | { readonly kind: "disconnected"; readonly detail?: undefined; readonly error: DconError }
  /** `ambiguous`: a reply came, but it may be a late one to an older request. `detail` is what came instead of the answer. */
  | { readonly kind: "noise" | "ambiguous" | "misshapen" | "wrong-header" | "bad-checksum"; readonly detail?: Text };

export const SILENCE: Failure = { kind: "silence" };

/** The last frame that came fits the request, but it also fits an older one whose reply is still pending. */
export interface UnconfirmedReply<T> {
  readonly answer: Answer<T>;
  /** The older ones that it fits are all earlier tries of this very request. */
  readonly fitsOnlyRetries: boolean;
  readonly at: number;
}

/** How the wait for one frame's reply ended. */
export type Outcome<T> = Answer<T> | (Failure & { readonly unconfirmed?: UnconfirmedReply<T> });

const hasDetail = (failure: Failure): boolean => failure.detail !== undefined || (failure.kind === "silence" && failure.atGateway === true);

export function moreTelling(a: Failure, b: Failure): Failure {
  const order = FAILURES.indexOf(b.kind) - FAILURES.indexOf(a.kind);
  return order > 0 || (order === 0 && hasDetail(b) && !a.detail) ? b : a;
}
