// A command from an hour ago must not start a pump now. A broker can keep one, and a publisher or a stalled network can hold one up:
//
//   12:00:00   { "value": true, "time": 12:00:00 } is published, but the box is out of reach
//   12:00:04   the box connects again
//   12:00:05   the command arrives. It is younger than 10 s, but older than the connection: STALE
import { DconError } from "../errors";
import { t, type Text } from "../text";
import { checkSize, input, isRecord, refuse, shortText } from "../values";

const OLDEST_MS = 10_000;
const COMMAND = input("command");

/** A command that is turned down for a reason that only an answer on MQTT has a code for. Catch sees it as `BAD_INPUT`. */
export class Refusal extends DconError {
  constructor(
    readonly answerCode: "RETAINED" | "STALE" | "UNKNOWN_OUTPUT",
    text: Text,
  ) {
    super("BAD_INPUT", text);
  }
}

export interface Command {
  readonly value?: unknown;
  readonly id?: unknown;
  readonly time?: unknown;
}

/** That is how a publisher deletes a retained message. */
export const isEmpty = (payload: unknown): boolean => payload === "" || (payload instanceof Uint8Array && payload.length === 0);

function fromJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw refuse(COMMAND, text, t`valid JSON`);
  }
}

/** Takes text, a Buffer, or what an MQTT node has parsed already. A text may be in quotes, as the box publishes it. */
export function parseCommand(payload: unknown): Command {
  const text = shortText(payload, COMMAND);
  const given = typeof text === "string" && /^\s*[{"]/.test(text) ? fromJson(text) : text;
  checkSize(given, COMMAND);
  return isRecord(given) ? given : { value: given };
}

/** `wallTime` is in milliseconds since 1970. The connection's age is from the monotonic clock, so setting the box's clock does no harm. */
export function requireFresh({ time }: Command, needsTime: boolean, wallTime: number, connectedForMs: number): void {
  if (time === undefined && !needsTime) return;
  if (typeof time !== "number" || Number.isNaN(time))
    throw new DconError("BAD_INPUT", t`The command needs a time, in milliseconds since 1970`);
  const ageMs = wallTime - time;
  if (Math.abs(ageMs) > OLDEST_MS) {
    const seconds = Math.round(Math.abs(ageMs) / 1000);
    throw new Refusal("STALE", t`The command's time is ${seconds} s from this box's clock. It was held up, or one of the clocks is wrong`);
  }
  if (ageMs > Math.ceil(connectedForMs)) throw new Refusal("STALE", t`The command's time is before this box last connected`);
}
