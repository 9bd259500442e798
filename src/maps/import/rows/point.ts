import { MOST_REGISTERS_READ } from "../../../protocol/modbus-range";
import { quote, t } from "../../../text";
import { parsePoint } from "../../parse-point";
import type { ImportedPoint } from "../contract";
import { problem } from "../problems";
import { accessOf } from "./access";
import { withFormulaBits } from "./bits";
import type { Notes, RowCells } from "./cells";
import { isNumber, limitsOf, textsOf, unitOf } from "./details";
import { layoutOf, namedTypeOf } from "./layout";
import { placeOf } from "./place";
import { scalingOf, type ExponentLink } from "./scaling";
import { refuseUnsupportedCells } from "./unsupported-cells";

/** A row's point, before its name is made unique and its exponent is found. */
export interface Draft {
  readonly cells: RowCells;
  readonly point: ImportedPoint;
  readonly link: ExponentLink | undefined;
}

/** Puts a space into `${NAME}` and `$(NAME)`, which Node-RED would otherwise replace by an environment variable. */
function inert(text: string, notes: Notes): string {
  const spaced = text.replace(/\$(?=\{)|^\$(?=\()/g, "$ ");
  if (spaced !== text) notes.changed(t`${quote(text)} would be read as an environment variable, so it is now ${quote(spaced)}`);
  return spaced;
}

/** A row without a name takes its description, or else its address. One without a type too is the rest of the row above. */
function nameOf(cells: RowCells, notes: Notes): string {
  const name = cells.text("name") || cells.rivals("name")[0]?.text;
  if (name) return inert(name, notes);
  if (cells.text("type") === "") throw problem(t`it has no name`);
  notes.changed(t`it has no name, so it is named by its address`);
  return cells.text("address");
}

function refuseMisplacedRow(cells: RowCells): void {
  if (cells.isShifted) throw problem(t`its cells do not line up with the headings. Put a cell that has a separator in quotation marks`);
  if (cells.text("address") === "") throw problem(t`it has no address`);
  const { section, row } = cells;
  const isMerged = row.merged?.has(section.columns.name?.index ?? -1) && row.merged.has(section.columns.type?.index ?? -1);
  if (isMerged && cells.text("bit") === "") throw problem(t`it is the rest of the row above`);
}

const withoutBlanks = (point: ImportedPoint): ImportedPoint =>
  Object.fromEntries(Object.entries(point).filter(([, value]) => value !== undefined && value !== "")) as unknown as ImportedPoint;

/** Makes a point of a row. Throws the reason if the row is left out. */
export function draftOf(cells: RowCells, notes: Notes): Draft {
  refuseMisplacedRow(cells);
  const named = namedTypeOf(cells);
  if (named?.type === "ignore") throw problem(t`${cells.shown("type")}, so it holds no value`);
  const name = nameOf(cells, notes);
  refuseUnsupportedCells(cells);
  const place = placeOf(cells, named?.type === "bool", notes);
  let point: ImportedPoint = { name, table: place.table, start: place.start, ...layoutOf(cells, named, place, notes) };

  // The doubts about a scale are those of a number. On any other row it must come out as 1.
  const { scale, offset, link, bits } = scalingOf(cells, point.dataType, isNumber(point) ? notes : { ...notes, check: () => undefined });
  if (bits) point = withFormulaBits(point, bits);
  point = {
    ...point,
    scale: scale === 1 ? undefined : scale,
    offset: offset || undefined,
    unit: inert(unitOf(cells), notes),
    noValue: inert(cells.code("noValue"), notes),
    ...accessOf(cells, place.table, notes),
  };
  const texts = link ? undefined : textsOf(cells, point, notes);
  const inertTexts = texts && Object.fromEntries(Object.entries(texts).map(([code, text]) => [code, inert(text, notes)]));
  point = withoutBlanks({ ...point, texts: inertTexts, ...(link ? {} : limitsOf(cells, point, notes)) });
  parsePoint({ ...point, exponent: link && "exponent" }, { numbering: "offset", order: "ABCD", maxCount: MOST_REGISTERS_READ });
  return { cells, point, link };
}
