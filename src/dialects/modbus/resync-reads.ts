import type { ModbusMap } from "../../catalog/types";
import { readWords, type Call, type ResyncReads } from "../../protocol/modbus-request";

/** A reply identifies itself by its length, and every model that has such a run has at least this many registers in it. */
const ofEachLength = (table: 3 | 4, start: number, most: number): Call<unknown>[] =>
  Array.from({ length: most }, (_, index) => readWords(table, start, index + 1));

/**
 * A model is resynced with registers that it is known to have. One with coils alone is asked for registers all the same, and
 * may ignore that. It has nothing better: a resync read must differ from its usual read, and it may ignore a read of fewer coils.
 */
export function resyncReadsOf({ name, analog, counters }: ModbusMap): ResyncReads {
  if (name) return { isModelKnown: true, reads: ofEachLength(3, name.register, 3) };
  if (analog) return { isModelKnown: true, reads: ofEachLength(analog.table, analog.values, 3) };
  if (counters) return { isModelKnown: true, reads: ofEachLength(4, counters.counts, 4) };
  return { isModelKnown: false, reads: ofEachLength(3, 0, 2) };
}
