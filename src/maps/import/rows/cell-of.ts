// A row's cells as they are, for judging a whole column.
import type { ColumnKind } from "../columns/headings";
import type { Section } from "../columns/sections";
import type { SheetRow } from "../file/grid";
import { scaleIn, type ScaleCell } from "../words/scales";
import { inAscii, isFilled } from "../words/spelling";
import { splitUnit } from "../words/units";

export function cellOf({ columns }: Section, { cells }: SheetRow, kind: ColumnKind): string {
  const text = cells[columns[kind]?.index ?? -1] ?? "";
  return kind === "name" || isFilled(text) ? text : "";
}

/** Of a range, its first address. NaN if the cell holds none. */
export function addressNumber(section: Section, row: SheetRow, hexAddresses: boolean, kind: ColumnKind = "address"): number {
  const text = inAscii(cellOf(section, row, kind)).replace(/[ '’]|[-~].*|^[134]x/g, "");
  return parseInt(text, hexAddresses || /^0x|h$/i.test(text) ? 16 : 10);
}

/** The row's scale. A list with no column for it may print it in the unit, as V*10. */
export function scaleCellOf(section: Section, row: SheetRow): ScaleCell {
  return scaleIn(section.columns.scale ? cellOf(section, row, "scale") : (splitUnit(cellOf(section, row, "unit")).times ?? ""));
}
