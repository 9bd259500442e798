// A flow may rely on one output being off before another goes on, also on another module. So writes go in the order in which
// they came. But one that has to wait must not hold up all others:
//
//   waiting                              goes
//   1. unit 4, points 5 to 8 of 250      3rd: a later part of a long write lets other writes go first
//   2. module 1, a relay off             1st
//   3. module 9, which is dead           whenever it gets a turn: it holds up nothing for other modules
//   4. module 2, a relay on              2nd: it passes 1, which holds no off, and 3, but not 2
//
// An off that only waits for its module's pause is soon sent, so no write passes it, not even another off.
// If the off for module 1 goes unanswered, module 1 may have died too. The on then goes before that off's retry.
import { hasOff } from "./backlog";
import { keyOf, type Entry } from "./entry";

export interface WriteRules {
  /** Whether the scheduler would start it now. */
  mayStart(entry: Entry): boolean;
  /** Its module has lately missed its last frame, or is silent or restarting, so it may be long before its work is done. */
  isInTrouble(entry: Entry): boolean;
  isSilent(entry: Entry): boolean;
  /** Its module must be left alone for now. */
  isBusy(entry: Entry): boolean;
}

const isKnownToHoldOff = ({ job }: Entry): boolean =>
  job.lane === "urgent" || (job.laterPart ? false : job.onlyOffs === true || hasOff(job.switches?.()));

/** The writes that are ahead of another and are not going now. */
class Ahead {
  private readonly modules = new Set<number | undefined>();
  private mayHoldOff = false;
  private hasPausedOff = false;
  private hasUnit = false;
  private hasBroadcast = false;

  constructor(private readonly rules: WriteRules) {}

  /** For work that has started, or is urgent. The scheduler already keeps others off its module. */
  addUnfinished(entry: Entry, isUnderWay = true): void {
    const { rules } = this;
    this.hasBroadcast ||= isUnderWay && entry.job.toAllUnits === true;
    if (entry.job.laterPart?.hasOff === false || rules.isInTrouble(entry)) return;
    this.mayHoldOff = true;
    // One that also waits for other writes to its module may wait long.
    this.hasPausedOff ||= !this.modules.has(keyOf(entry)) && (isUnderWay || rules.isBusy(entry)) && isKnownToHoldOff(entry);
  }

  addWaiting(entry: Entry): void {
    const { station, toAllUnits } = entry.job;
    this.addUnfinished(entry, false);
    this.modules.add(keyOf(entry));
    // A broadcast does not wait for a silent unit's writes: it replaces them.
    this.hasUnit ||= station?.protocol === "modbus" && !this.hasBroadcast && !this.rules.isSilent(entry);
    this.hasBroadcast ||= toAllUnits === true;
  }

  /** Nothing passes a write to its own module, and only offs pass one that may hold an off. A broadcast is a write to every unit. */
  mayBePassedBy(entry: Entry): boolean {
    const { station, toAllUnits, onlyOffs } = entry.job;
    if (this.hasPausedOff || (this.mayHoldOff && !onlyOffs)) return false;
    if (toAllUnits) return !this.hasUnit && !this.hasBroadcast;
    return !station || !(this.modules.has(keyOf(entry)) || (station.protocol === "modbus" && this.hasBroadcast));
  }
}

/** The write to start now, if any. `unfinished` are the switch-offs and writes that go before all `waiting` ones, and are not done. */
export function nextWrite(waiting: readonly Entry[], unfinished: readonly Entry[], rules: WriteRules): Entry | undefined {
  if (waiting.length === 0) return undefined;
  const ahead = new Ahead(rules);
  for (const entry of unfinished) ahead.addUnfinished(entry);
  let part: Entry | undefined;
  for (const entry of waiting) {
    if (ahead.mayBePassedBy(entry) && rules.mayStart(entry)) {
      const { laterPart } = entry.job;
      if (!laterPart) return entry;
      // Of two long writes, the one that has got less far goes on.
      if (laterPart.number < (part?.job.laterPart?.number ?? Infinity)) part = entry;
    }
    ahead.addWaiting(entry);
  }
  return part;
}

/** A read for a message must see every write to its module that was asked for before it. */
export function followsWriteToItsModule(read: Entry, writes: readonly Entry[]): boolean {
  const isBefore = (write: Entry): boolean => write.number <= read.afterWrite && (write.job.toAllUnits || keyOf(write) === keyOf(read));
  return read.afterWrite > 0 && writes.some(isBefore);
}
