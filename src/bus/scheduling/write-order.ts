import type { Health } from "../stations/health";
import { keyOf, type Entry } from "../job";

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

/**
 * Gives the waiting writes in their new order after `done`. If that was a part of a long write, the rest of it goes behind the
 * writes to other modules:
 *
 *   waiting:  unit 1 points 5-8, unit 1 points 9-12, module 2 relay off
 *   becomes:  module 2 relay off, unit 1 points 5-8, unit 1 points 9-12
 *
 * The flow may rely on one output being off before another goes on. So a write that does not only switch off passes nothing but
 * parts that are known to hold no off.
 */
export function afterPart(writes: Entry[], done: Entry): Entry[] {
  const first = writes.findIndex((entry) => keyOf(entry) === keyOf(done));
  if (!writes[first]?.job.continues) return writes;
  const [ahead, behind] = [writes.slice(0, first), [] as Entry[]];
  const modulesBehind = new Set([keyOf(done)]);
  let onsMayPass = true;
  let broadcastIsBehind = false;
  for (const entry of writes.slice(first)) {
    const { onlyOffs, continues, toAllUnits, station } = entry.job;
    const keepsOrder = toAllUnits || modulesBehind.has(keyOf(entry)) || (broadcastIsBehind && station?.protocol === "modbus");
    if (!keepsOrder && (onlyOffs || onsMayPass)) {
      ahead.push(entry);
      continue;
    }
    behind.push(entry);
    modulesBehind.add(keyOf(entry));
    onsMayPass &&= continues?.switchesOff === false;
    broadcastIsBehind ||= toAllUnits === true;
  }
  return [...ahead, ...behind];
}

/**
 * Whether a write of offs is still wanted, given the writes that wait behind it. Each output's off is outdated by a later on, and
 * by a repeat of that off with no write in between that might rely on it.
 */
export function isOffWanted(write: Entry, later: readonly Entry[]): boolean {
  const outputs = write.job.switches?.();
  if (!outputs) return true;
  const wanted = new Set(outputs.keys());
  let mayBeReliedOn = false;
  for (const other of later) {
    mayBeReliedOn ||= !other.job.onlyOffs;
    for (const [output, on] of (keyOf(other) === keyOf(write) && other.job.switches?.()) || []) {
      if (on || !mayBeReliedOn) wanted.delete(output);
    }
    if (wanted.size === 0) return false;
  }
  return true;
}
