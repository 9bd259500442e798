import type { DconError } from "../errors";
import type { Text } from "../text";
import type { Station } from "./address";

/** A whole frame off the line: a DCON line without its CR, or a Modbus frame with its CRC. */
export type Frame =
  | { readonly protocol: "dcon"; readonly bytes: Buffer; readonly text: string }
  | { readonly protocol: "modbus"; readonly bytes: Buffer; readonly intact: boolean };

/** A module's answer: what was asked for, or a refusal. */
export type Answer<T> = { readonly kind: "value"; readonly value: T } | { readonly kind: "refusal"; readonly error: DconError };

/** What a frame is to a request. `damaged` has the reply's shape but not its checksum. */
export type Verdict<T> = Answer<T> | { readonly kind: "foreign" | "misshapen" | "bad-checksum" | "damaged" };

export function isAnswer<T>(verdict: Verdict<T>): verdict is Answer<T> {
  return verdict.kind === "value" || verdict.kind === "refusal";
}

/** `read` and `set` are safe to repeat. `once` is not: it clears, calibrates or moves something. */
export type Effect = "read" | "set" | "once";

/** All that the bus knows of a command. */
export interface Request<T> {
  readonly station: Station;
  readonly bytes: Buffer;
  /** What it asks, in plain words, for errors and the traffic monitor. */
  readonly what: Text;
  readonly effect: Effect;
  /** The longest reply, whose wire time is added to the timeout. */
  readonly replyBytes: number;
  judge(frame: Frame): Verdict<T>;
  /** The reply in plain words. */
  describe?(value: T): Text;
  /** Set if the reply identifies itself: only a request with the same signature could be answered alike. */
  readonly signature?: string;
  /** The reply is the same whenever it is asked, so a late one is as good as a fresh one. */
  readonly constant?: boolean;
  /** Modbus: the bytes that its reply starts with. */
  readonly head?: Buffer;
  /** Modbus: the reply equals the request, and so equals an adapter's echo. */
  readonly mirrored?: boolean;
  /** May be sent again, unasked, to see whether a silent module is back. */
  readonly harmless?: boolean;
  /** Reads of the same module whose replies identify themselves, best first. They resynchronise and probe. */
  fences(): Request<unknown>[];
  /** Set when nobody is known to be there: silence is then no fault. */
  readonly search?: { readonly timeoutMs?: number; readonly baudRate?: number };
}

/** A frame that every module hears and none answers. */
export interface Broadcast {
  readonly protocol: Station["protocol"];
  readonly bytes: Buffer;
  readonly what: Text;
  readonly quietMs: number;
}
