import { t, type Text } from "./text";

export const ERROR_CODES = [
  "BAD_CONFIG",
  "BAD_INPUT",
  "UNKNOWN_MODEL",
  "UNSUPPORTED",
  "NOT_CONNECTED",
  "TIMEOUT",
  "OFFLINE",
  "CHECKSUM",
  "BAD_REPLY",
  "REJECTED",
  "MODBUS_EXCEPTION",
  "WATCHDOG_TRIPPED",
  "QUEUE_FULL",
  "EXPIRED",
  "CLOSED",
  "NO_VALUE",
  "STORE_FAILED",
  "MISMATCH",
  "NOT_FITTED",
] as const;

export type ErrorCode = (typeof ERROR_CODES)[number];

/** Whose mistake a wrong value is: a saved setting's or a message's. */
export type Blame = "BAD_CONFIG" | "BAD_INPUT";

export class DconError extends Error {
  readonly #text: Text;
  readonly #exception: number | undefined;

  constructor(
    readonly code: ErrorCode,
    text: Text,
    /** The error that this one rewords, or the number of a Modbus exception. */
    origin?: unknown,
  ) {
    super(text.render());
    this.#text = text;
    this.#exception = typeof origin === "number" ? origin : origin instanceof DconError ? origin.exception : undefined;
  }

  /** With `MODBUS_EXCEPTION`, the number that the unit gave. */
  get exception(): number | undefined {
    return this.code === "MODBUS_EXCEPTION" ? this.#exception : undefined;
  }

  /** The message as a `Text`, which can still be translated. */
  get text(): Text {
    return this.#text;
  }
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is DconError {
  return error instanceof DconError && codes.includes(error.code);
}

export function textOf(error: unknown): Text {
  if (error instanceof DconError) return error.text;
  return t`${error instanceof Error ? error.message : String(error)}`;
}

/** For `.catch()`: turns the listed failures into `undefined` and lets all others through. */
export function tolerate(...codes: ErrorCode[]): (error: unknown) => undefined {
  return (error) => {
    if (hasCode(error, ...codes)) return undefined;
    throw error;
  };
}

/** No reply came that could be understood. */
export const UNANSWERED = ["TIMEOUT", "CHECKSUM", "BAD_REPLY"] as const;

export const unreachable = (error: unknown): boolean => hasCode(error, ...UNANSWERED);
