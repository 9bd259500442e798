import type { Turn } from "../bus";
import type { DconError } from "../errors";
import type { Span } from "../maps/types";

/** Sees to it that a module is what the bus's list or its map says, before it gives a value or is changed. A method may ask the module in `line`. */
export interface Guard {
  /** It has matched lately, and nothing has happened since. */
  readonly hasPassed: boolean;
  /** The `MISMATCH` that the last check found, if any. */
  readonly mismatch: DconError | undefined;
  /** Throws `MISMATCH` unless the module matches. */
  require(line: Turn): Promise<void>;
  /** For an off, which does not wait for the check. Throws `MISMATCH` only if the module shows that it is another model. */
  requireModel(line: Turn): Promise<void>;
  /** The module has to be checked again. A check that was made in the turn `unlessIn` stays good. */
  expire(unlessIn?: Turn): void;
  /** These coils or registers, which are not known to be outputs, are being written. */
  noteWrite(cells: Span): void;
}

/** A guard that a module passes only if it passes each of these. */
export function allOf(guards: readonly Guard[]): Guard {
  return {
    get hasPassed() {
      return guards.every(({ hasPassed }) => hasPassed);
    },
    get mismatch() {
      return guards.find(({ mismatch }) => mismatch)?.mismatch;
    },
    async require(line) {
      for (const guard of guards) await guard.require(line);
    },
    async requireModel(line) {
      for (const guard of guards) await guard.requireModel(line);
    },
    expire: (unlessIn) => guards.forEach((guard) => guard.expire(unlessIn)),
    noteWrite: (cells) => guards.forEach((guard) => guard.noteWrite(cells)),
  };
}

/** A device that differs is asked again after this long, or after so many times what its check takes, to see if it has been put right. */
const RECHECK = { leastMs: 1000, lengths: 10 };

/** How long a check that took `tookMs` and found a mismatch stays good. */
export const recheckAfterMs = (tookMs: number): number => Math.max(RECHECK.leastMs, RECHECK.lengths * tookMs);
