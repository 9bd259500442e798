import type { ModbusMap } from "../../catalog/types";
import { readWords, type Call, type ResyncReads } from "../../protocol/modbus-request";

/**
 * Reads of 1 to `most` registers, whose replies identify themselves by their length. The model must have that many registers from
 * `start`.
 */
const ofEachLength = (table: 3 | 4, start: number, most: number): Call<unknown>[] =>
  Array.from({ length: most }, (_, index) => readWords(table, start, index + 1));

/**
 * A model is resynced with reads of registers that it is known to have. One with only coils is still asked for registers, and may
 * ignore that. There is nothing better: a resync read must differ from the usual read, and it may ignore a read of fewer coils too.
 */
export function resyncReadsOf({ name, analog, counters }: ModbusMap): ResyncReads {
  if (name) return { isModelKnown: true, reads: ofEachLength(3, name.register, 3) };
  if (analog) return { isModelKnown: true, reads: ofEachLength(analog.table, analog.values, 3) };
  if (counters) return { isModelKnown: true, reads: ofEachLength(4, counters.counts, 4) };
  return { isModelKnown: false, reads: ofEachLength(3, 0, 2) };
}
