import type { Turn } from "../bus";
import type { DconError } from "../errors";

/** Sees to it that a module is what the bus's list says, before it gives a value or is changed. A method may ask the module in `line`. */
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
}
