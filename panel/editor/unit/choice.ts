import { TABLES, type TableName } from "../../../src/maps/types";
import { showStart } from "../../../src/protocol/modbus-range";
import { say } from "../ui";
import type { Guess } from "./guesses";

/** A value that the user has picked in the viewer. */
export interface Choice {
  readonly table: TableName;
  readonly start: number;
  /** Absent for a coil or a discrete input. */
  readonly guess?: Guess;
}

export const referenceOf = ({ table, start }: Choice): string => showStart(start, "reference", TABLES[table]);

/** Both numbers, since manuals print either. */
export const showPlace = (place: Choice): string => say("viewer.place", { offset: place.start, reference: referenceOf(place) });
