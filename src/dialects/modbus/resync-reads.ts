import type { ModbusMap } from "../../catalog/types";
import { readWords, type Call, type Fencing } from "../../protocol/modbus-request";

/** A reply identifies itself by its length, and every model that has such a run has at least this many registers in it. */
const ofEachLength = (table: 3 | 4, start: number, most: number): Call<unknown>[] =>
  Array.from({ length: most }, (_, index) => readWords(table, start, index + 1));

/**
 * A model is fenced with registers that it is known to have. One with coils alone is asked for registers all the same, and
 * may ignore that: its only sure read cannot fence itself, and a read of fewer coils may be the very thing that it ignores.
 */
export function resyncReadsOf({ name, analog, counters }: ModbusMap): Fencing {
  if (name) return { kind: "known", fences: ofEachLength(3, name.register, 3) };
  if (analog) return { kind: "known", fences: ofEachLength(analog.table, analog.values, 3) };
  if (counters) return { kind: "known", fences: ofEachLength(4, counters.counts, 4) };
  return { kind: "unknown", fences: ofEachLength(3, 0, 2) };
}
