// All that the bus knows of a command: its bytes, how to recognise its reply, and what to do when none comes.
import { t, type Text } from "../text";
import type { Station } from "./address";
import type { Answer, Frame, Verdict } from "./answers";
import { tuningsOf, type BusSettings } from "./bus-settings";

export interface Request<T = unknown> {
  readonly station: Station;
  /** As on a serial line. A framing for another medium converts them. */
  readonly bytes: Buffer;
  /** What it asks, in plain words, for errors and the traffic monitor. */
  readonly what: Text;
  readonly effect: Effect;
  readonly purpose: Purpose;
  readonly reply: Reply<T>;
  readonly recovery: Recovery;
  readonly busyAfter?: BusyAfter;
}

/** `read` and `set` are safe to repeat. `once` is not: it clears, calibrates or moves something. */
export type Effect = "read" | "set" | "once";

/** Why a request is sent. That decides what its silence means. */
export type Purpose =
  /** The station should answer. A silence is retried, and counts towards taking the station offline. */
  | { readonly kind: "ordinary" }
  /** The station may not have what is asked. A silence is held against the request alone, and the caller decides what to ask next. */
  | { readonly kind: "optional" }
  /** A caller's own read that only asks whether the station is there. It is sent once, and its silence counts. */
  | { readonly kind: "probe" }
  /** The bus's own read, to rule out a late reply or to look for an offline station. Its silence counts if the station is known to answer it. */
  | { readonly kind: "resync"; readonly isKnownToWork: boolean }
  /** Nobody is known to be there, or to have this command. It is sent once, and nothing is recorded. A scan gives its own timing. */
  | { readonly kind: "search"; readonly timeoutMs?: number; readonly baudRate?: number };

export const ORDINARY: Purpose = { kind: "ordinary" };
export const SEARCH: Purpose = { kind: "search" };

/** How to recognise the reply, and to tell it from a late reply to another request. */
export interface Reply<T> {
  judge(frame: Frame): Verdict<T>;
  /** The reply in plain words. */
  describe?(value: T): Text;
  /** Its wire time is added to the timeout. */
  readonly longestBytes: number;
  /** Only a request with the same signature could be answered alike. A reply without one is anonymous: it names no module. */
  readonly signature?: string;
  /** It is the same whenever it is asked for, so a late one is as good as a fresh one. */
  readonly constant?: boolean;
  /** Modbus: the bytes that it starts with. */
  readonly head?: Buffer;
  /** Modbus: only its unit and function are known. With `mayRepeatRequest`, it may be the request's own bytes. */
  readonly anyLength?: { readonly mayRepeatRequest: boolean };
  /** DCON: whether it is a lone `>` or `!`, `always` or `sometimes`. Such a reply passes for no other kind. */
  readonly bare?: "always" | "sometimes";
}

/** The other requests that the bus may send to the same station when this one has trouble. */
export interface Recovery {
  /** Harmless reads whose replies identify themselves, best first. They serve to resync, and to probe an offline station. */
  resyncReads(): Request[];
  /** Every station of this kind answers them. A Modbus unit of no known model may ignore all addresses but its own. */
  readonly isModelKnown: boolean;
  /** Reads that tell whether this change has taken effect: the usual one, and one whose reply has another shape. */
  readBacks?(): Request<boolean>[];
}

/** A module that takes this request must be sent nothing for `ms` after it. `alsoAt` is the address that it moves to. */
export interface BusyAfter {
  readonly ms: number;
  readonly alsoAt?: number;
}

/** A frame that every module hears and none answers. */
export interface Broadcast {
  readonly protocol: Station["protocol"];
  readonly bytes: Buffer;
  readonly what: Text;
  /** The time that the modules need to carry it out. */
  readonly quietMs: number;
  /** Default: the bus's. */
  readonly baudRate?: number;
}

/** One broadcast for each tuning on the line, so that every station hears one. */
export function toEveryone(settings: BusSettings, protocol: Station["protocol"], make: (checksum: boolean) => Broadcast): Broadcast[] {
  return tuningsOf(settings, protocol).map(({ baudRate, checksum }) => ({ ...make(checksum), baudRate }));
}

/** The request, and all that the bus may send because of it, for the station that `retune` gives in place of each one's own. */
export function retuned<T>(request: Request<T>, retune: (station: Station) => Station): Request<T> {
  const { resyncReads, readBacks, isModelKnown } = request.recovery;
  const recovery: Recovery = {
    isModelKnown,
    resyncReads: () => resyncReads().map((read) => retuned(read, retune)),
    readBacks: readBacks && (() => readBacks().map((read) => retuned(read, retune))),
  };
  return { ...request, station: retune(request.station), recovery };
}

/** Unit, function and start. */
const MODBUS_SUBJECT_BYTES = 4;

/** A key that is equal for requests that ask the same. Modbus writes to one place ask the same, whatever their values. */
export function subjectKey({ station, bytes, effect }: Request): string {
  return bytes.toString("latin1", 0, station.protocol === "modbus" && effect !== "read" ? MODBUS_SUBJECT_BYTES : undefined);
}

export function describeAnswer<T>(request: Request<T>, answer: Answer<T>): Text {
  if (answer.kind === "refusal") return answer.error.text;
  return request.reply.describe?.(answer.value) ?? t`done: ${request.what}`;
}
