import type { Identified } from "../subject";

/** One kind of reading on the live view. */
export interface Part<T> {
  readonly element: JQuery;
  /** Without a value it shows that nothing is known, and never the last reading. */
  show(value: T | undefined): void;
}

export interface PartContext extends Identified {
  isUnlocked(): boolean;
  /** Sends a change, shows its failure, and has the view read again. */
  act(work: () => Promise<unknown>): Promise<void>;
}
