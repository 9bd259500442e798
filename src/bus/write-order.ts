import type { Health } from "./health";
import { keyOf, type Entry } from "./job";

/** The oldest write that may start and passes no other to its module. A Modbus broadcast is a write to every unit. */
export function firstWrite(
  writes: readonly Entry[],
  mayStart: (entry: Entry) => boolean,
  health: Pick<Health, "isSilent">,
): Entry | undefined {
  let heldUp: Set<number | undefined> | undefined;
  let unitWaits = false;
  let broadcastWaits = false;
  for (const entry of writes) {
    const { station, toAllUnits } = entry.job;
    const toUnit = station?.protocol === "modbus";
    const outOfOrder = toAllUnits ? unitWaits || broadcastWaits : (toUnit && broadcastWaits) || (station && heldUp?.has(keyOf(entry)));
    if (!outOfOrder && mayStart(entry)) return entry;
    (heldUp ??= new Set()).add(keyOf(entry));
    // A broadcast does not wait for a silent unit's writes: it ends them.
    unitWaits ||= toUnit && !broadcastWaits && !health.isSilent(station);
    broadcastWaits ||= toAllUnits === true;
  }
  return undefined;
}

export function followsWriteToItsModule(read: Entry, writes: readonly Entry[]): boolean {
  const isBefore = (write: Entry): boolean => write.number <= read.afterWrite && (write.job.toAllUnits || keyOf(write) === keyOf(read));
  return read.afterWrite > 0 && writes.some(isBefore);
}
