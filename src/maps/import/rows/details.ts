// The keys of a point that do not change its value: its texts, and the limits of its writes. A cell that does not fit is passed over.
import { t } from "../../../text";
import type { ImportedPoint } from "../contract";
import { numberIn } from "../words/spelling";
import { textsIn } from "../words/texts";
import { isCommonUnit, splitUnit } from "../words/units";
import { cellOf } from "./cell-of";
import type { Notes, RowCells } from "./cells";
import { registersOf } from "./length-column";

/** Only a number has a scale and an offset: text and bits have none. */
export const isNumber = ({ dataType, bit }: ImportedPoint): boolean => dataType !== undefined && dataType !== "string" && bit === undefined;

/** Some lists, such as Victron's, have one column for units and texts. */
export function printedUnitOf({ section, row }: RowCells): string {
  const [unit, texts] = [cellOf(section, row, "unit"), cellOf(section, row, "texts")];
  if (!section.columns.unit) return isCommonUnit(texts) && !/\d/.test(texts) ? texts : "";
  return /^-?\d+ ?[=:] ?\p{L}/u.test(unit) || textsIn(unit, 1) ? "" : unit;
}

export const unitOf = (cells: RowCells): string => splitUnit(printedUnitOf(cells)).unit;

export function textsOf(cells: RowCells, point: ImportedPoint, notes: Notes): ImportedPoint["texts"] {
  const { section, row } = cells;
  // In a column of remarks, one "0 = no limit" does not list a point's states.
  const fewest = section.columns.texts?.from === "cells" ? 2 : 1;
  const kind = textsIn(cellOf(section, row, "texts"), fewest) ? "texts" : "unit";
  const texts = textsIn(cellOf(section, row, kind), 1);
  if (!texts) return undefined;
  // Beside a scale the codes may be raw or scaled, and beside a set of flags they number the bits.
  const isFlags = /bit ?(field|map|mask)|\bbits$|flags/i.test(`${cells.text("type")} ${point.name}`);
  const isUnclear = point.scale || point.offset || point.dataType === "string" || isFlags;
  const fits = isNumber(point) || Object.keys(texts).every((code) => code === "0" || code === "1");
  if (fits && !isUnclear) return texts;
  notes.changed(t`the texts under ${cells.heading(kind)} may not be those of its values, so they are not taken`);
  return undefined;
}

/** Whether a scaled integer can have this value. If not, the list's limits are raw values. */
function canHold({ dataType = "uint16", scale = 1, offset = 0 }: ImportedPoint, value: number): boolean {
  const bits = 16 * (registersOf(dataType) ?? 1) - (dataType.startsWith("int") ? 1 : 0);
  return scale === 1 || dataType.startsWith("float") || Math.abs((value - offset) / scale) <= 2 ** bits;
}

export function limitsOf(cells: RowCells, point: ImportedPoint, notes: Notes): Pick<ImportedPoint, "min" | "max"> {
  const texts = [cells.code("min"), cells.code("max")];
  if (!isNumber(point) || texts.every((text) => text === "")) return {};
  // 1,000 and 1.000 may be one or a thousand.
  const isGrouped = (text: string): boolean => /^-?[1-9]\d{0,2}[.,]\d{3}$/.test(text);
  const [min, max] = texts.map((text) => (isGrouped(text) ? undefined : numberIn(text)));
  // Lists write 0 and 0 for no limits.
  if (min === 0 && max === 0) return {};
  const areRead = [min, max].every((limit, index) => (limit === undefined ? texts[index] === "" : canHold(point, limit)));
  const areTaken = areRead && (min ?? -Infinity) <= (max ?? Infinity);
  if (point.writable && !areTaken) notes.changed(t`its min and max are not values that it can have, so they are not taken`);
  else if (point.writable && point.scale)
    notes.changed(t`its min and max are taken as scaled values. Correct them if the list means raw ones`);
  return areTaken ? { min, max } : {};
}
