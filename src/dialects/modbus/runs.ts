import type { DialectTurn } from "../turn";

/** The bytes of a read's request, and of its reply without the registers. */
const FRAMING_BYTES = 13;

/** How long a read of so many registers keeps the line. */
export const readMs = (turn: DialectTurn, registers: number): number => turn.exchangeMs(FRAMING_BYTES + 2 * registers);

/** The shortest run that holds all of `channels`. */
export function runOf(channels: readonly number[]): { first: number; count: number } {
  const first = Math.min(...channels);
  return { first, count: Math.max(...channels) - first + 1 };
}
