// After a lost reply, the bus resyncs with a unit of no known model by reading its first holding registers or its first coil. A map may
// say that those must never be read. Such a unit is asked for its very last addresses instead, as an at-most-once unit is.
import type { Profile } from "../bus";
import { overlap } from "../maps/spans";
import type { RegisterMap, Span } from "../maps/types";
import type { Module } from "../modules/module";

const USUAL_RESYNC_READS: readonly Span[] = [
  { table: "holding", start: 0, count: 2 },
  { table: "coil", start: 0, count: 1 },
];

/** A module's part: what the maps that have been used on it forbid. */
export class UnreadableCells {
  private readonly noted = new WeakSet<RegisterMap>();
  forbidsUsualResync = false;

  note(map: RegisterMap): void {
    if (this.noted.has(map)) return;
    this.noted.add(map);
    this.forbidsUsualResync ||= map.points.some((point) => !point.readable && USUAL_RESYNC_READS.some((read) => overlap(read, point)));
  }
}

/** What decides the resync reads of a request to this unit. */
export function kindOfUnit(module: Module): Pick<Profile, "atMostOnce"> {
  return module.part(UnreadableCells).forbidsUsualResync ? { atMostOnce: true } : module.profile;
}
