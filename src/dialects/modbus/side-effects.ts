import type { Model } from "../../catalog/types";

/** Coils that a flow reads or writes by their offsets, bypassing the nodes that know the model. */
export interface CoilAccess {
  readonly kind: "read" | "write";
  readonly start: number;
  readonly count: number;
}

/**
 * Whether the access may clear a counter, or the flag that would tell of a restart. Either would make a lower count look like a
 * rollover.
 */
export function mayHideClear({ modbus, digital }: Model, { kind, start, count }: CoilAccess): boolean {
  const [first, length] = kind === "read" ? [modbus?.restarted, 1] : [modbus?.counters?.clear, digital?.inputs ?? 0];
  return first !== undefined && start < first + length && first < start + count;
}
