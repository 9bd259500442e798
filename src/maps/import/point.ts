import { MOST_REGISTERS_READ } from "../../protocol/modbus-range";
import { wordsPerValue } from "../../protocol/register-data";
import { quote, t, type Text } from "../../text";
import { parsePoint } from "../parse-point";
import { holdsBits, takesWrites } from "../types";
import { problem, type RowCells } from "./cells";
import type { ImportedPoint, ImportOptions } from "./contract";
import { refuseUnsupportedCells } from "./unsupported-cells";
import { saysBytes } from "./headings";
import { valueOffsetOf } from "./offset-column";
import { placeOf, type Place } from "./place";
import { factorOf } from "./scale-column";
import { holdsFactor, splitUnit } from "./unit-cell";
import { allowsWrites, orderNamed, typeNamed, yesOrNo } from "./words";

type Part = Partial<ImportedPoint>;
type Report = (change: Text) => void;

function layoutOf(cells: RowCells, { table, count }: Place): Part {
  const named = typeNamed(cells.code("type"));
  // Lists write 0 where a length does not matter.
  const stated = cells.number("length") || undefined;
  if (holdsBits(table)) {
    if (cells.text("type") !== "" && named?.type !== "bool") throw cells.refuse("type", t`bool for a coil or a discrete input`);
    if ((stated ?? 1) !== 1 || (count ?? 1) !== 1) throw problem(t`it has several bits. Give each a row`);
    return {};
  }
  if (cells.text("type") === "") throw problem(t`it has no type`);
  if (!named) throw cells.refuse("type", t`a type whose size and sign are clear, such as uint16, int32, float32 or string`);
  const bit = cells.number("bit");
  if (named.type === "bool" && bit === undefined) throw problem(t`a bool in a register needs its number, 0 to 15, in a column named "bit"`);

  const dataType = named.type === "bool" ? "uint16" : named.type;
  const registers = stated && saysBytes(cells.heading("length")) ? stated / 2 : stated;
  const length = dataType === "string" ? (registers ?? count) : undefined;
  const width = wordsPerValue({ dataType, length });
  const misfit = [registers, count].find((each) => each !== undefined && each !== width);
  if (misfit !== undefined) throw problem(t`it takes ${misfit} registers, but ${dataType} takes ${width}`);

  const order = cells.text("order") === "" ? named.order : orderNamed(cells.text("order"));
  if (cells.text("order") !== "" && (!order || order !== (named.order ?? order))) {
    throw cells.refuse("order", t`one of ${named.order ?? "ABCD, CDAB, BADC, DCBA"}`);
  }
  return { dataType, order, length, bit };
}

function scalingOf(cells: RowCells, { dataType }: Part, { scaleMeans }: ImportOptions, report: Report): Part {
  const printed = cells.text("unit");
  const { step, unit } = splitUnit(printed);
  const scale = factorOf(cells, scaleMeans ?? "multiply", dataType, report) ?? step ?? 1;
  if (step ? step !== scale : holdsFactor(printed))
    throw problem(t`the unit ${quote(printed)} holds a factor. Take it out, and put what multiplies in a column named "scale"`);
  if (step) report(t`the unit ${quote(printed)} is now ${quote(unit)}, with the scale ${scale}`);
  return { scale: scale === 1 ? undefined : scale, offset: valueOffsetOf(cells), unit: inert(unit, report) || undefined };
}

function isWritable(cells: RowCells, canBe: boolean, report: Report): boolean {
  const kind = cells.habits.filled.has("access") ? "access" : "writable";
  const text = cells.text(kind);
  const says = text === "" ? false : kind === "access" ? allowsWrites(text) : yesOrNo(text);
  if (says === undefined) report(t`the access ${quote(text)} is not understood, so the point is read-only`);
  if (says && !canBe) report(t`an input or a register's bit cannot be written, so the point is read-only`);
  return says === true && canBe && yesOrNo(cells.text("writable")) !== false;
}

/** Puts a space into `${NAME}` and `$(NAME)`, which Node-RED would otherwise replace by an environment variable. */
function inert(text: string, report: Report): string {
  const spaced = text.replace(/\$(?=\{)|^\$(?=\()/g, "$ ");
  if (spaced !== text) report(t`${quote(text)} would be read as an environment variable, so it is now ${quote(spaced)}`);
  return spaced;
}

/** Only a number has a scale and an offset: text and bits have none. */
export const isNumber = ({ dataType, bit }: ImportedPoint): boolean => dataType !== undefined && dataType !== "string" && bit === undefined;

/** Makes a point of a row. Throws the reason if the row is left out, and calls `report` for each change to one that is kept. */
export function pointOf(cells: RowCells, options: ImportOptions, report: Report): ImportedPoint {
  if (cells.isShifted) throw problem(t`its cells do not line up with the headings. Put a cell that has a separator in quotation marks`);
  if (cells.text("address") === "") throw problem(t`it has no address`);
  if (cells.text("name") === "") throw problem(t`it has no name`);
  refuseUnsupportedCells(cells);
  const place = placeOf(cells, options);
  const layout = layoutOf(cells, place);
  const all: ImportedPoint = {
    name: inert(cells.text("name"), report),
    table: place.table,
    start: place.start,
    ...layout,
    ...scalingOf(cells, layout, options, report),
    noValue: inert(cells.code("noValue"), report) || undefined,
    writable: isWritable(cells, takesWrites(place.table) && layout.bit === undefined, report) || undefined,
  };
  const point = Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined)) as unknown as ImportedPoint;
  parsePoint(point, { numbering: "offset", order: "ABCD", maxCount: MOST_REGISTERS_READ });
  return point;
}
