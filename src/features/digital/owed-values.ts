// A drive is not stopped by an off, but by values in its registers. Those can be owed just as a switch-off is (see pulses.ts).
import type { Turn } from "../../bus";
import type { Cell } from "../../dialects/modbus/cells";
import { maskOf, WHOLE_CELL } from "../../maps/encode";
import type { Span } from "../../maps/types";
import type { Write } from "../../maps/write-plan";
import type { Module } from "../../modules/module";

/** Coils or holding registers, and what is written to them. */
export interface CellWrite extends Pick<Span, "table" | "start"> {
  readonly cells: readonly Cell[];
  /** For each cell, the bits that are meant. The others are only written back as they were read. Default: all. */
  readonly masks?: readonly number[];
  /** It is a remote caller's, and so replaces an owed value only by writing that value. */
  readonly isRemote?: boolean;
}

type MaskedCells = Required<Omit<CellWrite, "isRemote">>;

/** The value of one point. It holds nothing of a bus, as it may be handed to the next. */
export interface OwedValue extends MaskedCells {
  readonly name: string;
  /** Writes it, along with those of the `owed` values that share its request. */
  send(module: Module, turn: Turn, owed: readonly OwedValue[]): Promise<void>;
}

export function cellsOfWrite({ point, cells }: Write): MaskedCells {
  return { table: point.table, start: point.start, cells, masks: maskOf(point) };
}

/** A coil has the place of the output that it is, so that a pulse and a value for it replace each other. */
export const placeOfValue = ({ table, start, masks }: OwedValue): number | string =>
  table === "coil" ? start : `${start} ${masks.join()}`;

/** Whether the write gives every bit of the value's point a known state. */
export function replaces(write: CellWrite, value: OwedValue): boolean {
  const sets = (mask: number, index: number): boolean => {
    const at = value.start + index - write.start;
    const cell = write.cells[at];
    if (cell === undefined || cell === "toggle" || ((write.masks?.[at] ?? WHOLE_CELL) & mask) !== mask) return false;
    return !write.isRemote || (Number(cell) & mask) === Number(value.cells[index]);
  };
  return write.table === value.table && value.masks.every(sets);
}
