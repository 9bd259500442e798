// What can come back for a request, and the kinds of refusal that callers tell apart.
import { DconError, hasCode } from "../errors";
import { t, type Text } from "../text";

export interface ModbusFrame {
  readonly protocol: "modbus";
  readonly bytes: Buffer;
  /** The unit and the PDU, without RTU's CRC or TCP's header. */
  readonly message: Buffer;
  /** Its CRC is right, or it has none. */
  readonly intact: boolean;
  /** Its length is not known, and its last byte may be padding instead. */
  readonly hasUnsureEnd?: boolean;
}

/** A whole frame off the line. A DCON line's `text` is without its CR. */
export type Frame = { readonly protocol: "dcon"; readonly bytes: Buffer; readonly text: string } | ModbusFrame;

/** A module's answer: what was asked for, or a refusal. */
export type Answer<T> = { readonly kind: "value"; readonly value: T } | { readonly kind: "refusal"; readonly error: DconError };

/** A frame that does not answer the request. `foreign` is from or for someone else. `damaged` has the reply's shape but a wrong checksum. */
export interface Mismatch {
  readonly kind: "foreign" | "misshapen" | "bad-checksum" | "damaged";
  /** What came instead, for the error. */
  readonly detail?: Text;
}

/** What a frame is to a request. */
export type Verdict<T> = Answer<T> | Mismatch;

export function isAnswer<R extends { readonly kind: string }>(result: R): result is Extract<R, Answer<unknown>> {
  return result.kind === "value" || result.kind === "refusal";
}

/** A Modbus unit says that it does not have what a read asks for, or does not give it in one piece. */
export class NotServed extends DconError {}

/** The request itself went out, and nothing at all came back. A request that was held back never ends in this. */
export class Silence extends DconError {}

/** The server closed the connection while the request was open. Some servers say in this way that they have no such unit. */
export class HungUp extends DconError {}

/** A change was refused, but may have been carried out all the same. */
export class UnsureRefusal extends DconError {
  constructor(
    readonly refusal: DconError,
    why: Text,
  ) {
    super(refusal.code, t`${refusal.text}. It may have been carried out all the same, as ${why}: read it back`, refusal);
  }
}

/** The unit is busy, or its gateway cannot reach it. That says nothing of the request or of the unit's model. */
export class NotNow extends DconError {}

/** Modbus exception 6: the unit has done nothing, and asks for the request to be sent again later. */
export class UnitBusy extends NotNow {}

/** Modbus exception 10: a gateway will not pass the request on. It does not show that a unit is there. */
export class NoRoute extends NotNow {}

export const isNotNow = (error: unknown): boolean => (error instanceof UnsureRefusal ? error.refusal : error) instanceof NotNow;

/** The module says that it has not done it, and nothing known speaks against that. */
export const isRefusal = (error: unknown): boolean => hasCode(error, "REJECTED", "MODBUS_EXCEPTION") && !(error instanceof UnsureRefusal);
