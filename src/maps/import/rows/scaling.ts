// Works out a row's calculation from its scale, offset, exponent, decimals, formula and unit.
import { quote, t } from "../../../text";
import { decimal, quotient, times, toNumber, toText } from "../../decimal";
import { saysFineness } from "../columns/headings";
import type { ImportedPoint } from "../contract";
import { problem } from "../problems";
import { formulaIn, type Formula } from "../words/formula";
import { numberIn } from "../words/spelling";
import { holdsFactor, splitUnit } from "../words/units";
import { cellOf, scaleCellOf } from "./cell-of";
import { shown, type Notes, type RowCells } from "./cells";
import { printedUnitOf } from "./details";
import { addsOffsets } from "./offset-column";
import { bareScaleOf } from "./scale-column";

const LARGEST_EXPONENT = 10;

/** How a row refers to the row that holds its exponent. */
export type ExponentLink = { readonly name: string } | { readonly address: string };

export interface Scaling extends Pick<Formula, "bits"> {
  readonly scale: number;
  readonly offset: number;
  readonly link?: ExponentLink;
}

type Type = ImportedPoint["dataType"];
const isFloat = (type: Type): boolean => type?.startsWith("float") === true;

/** Whether the row's value depends on a meaning that the list does not settle. A unit such as 10Wh settles the scale 10. */
export function hasUnclearScale({ section, row, habits }: RowCells): boolean {
  const scale = bareScaleOf(section, row);
  if (!scale || habits.scales === "multipliers" || (habits.scales === "factors" && scale === 1)) return false;
  return scale !== splitUnit(cellOf(section, row, "unit")).step;
}

/**
 * A point can only multiply. Its arithmetic is decimal, so 1 ÷ 10 and 1 ÷ 1024 give exact values. 1 ÷ 3 has to be rounded to
 * about 16 digits, which still writes the right raw value for up to 32 bits.
 */
function reciprocalOf(divisor: number, type: Type, notes: Notes): number {
  const factor = toNumber(quotient(decimal(1), decimal(divisor)));
  if (!Number.isFinite(factor) || toText(times(decimal(factor), decimal(divisor))) === "1") return factor;
  if (type?.endsWith("int64")) throw problem(t`1 ÷ ${divisor} has no exact decimal, which a 64-bit integer needs for its scale`);
  notes.changed(t`1 ÷ ${divisor} is rounded to the scale ${factor}, so a reading may be off in its 16th digit`);
  return factor;
}

function powerOfTen(cells: RowCells, kind: "scale" | "exponent" | "decimals", power: number): number {
  if (Number.isInteger(power) && Math.abs(power) <= LARGEST_EXPONENT) return Number(`1e${power}`);
  throw cells.refuse(kind, t`a whole number from ${-LARGEST_EXPONENT} to ${LARGEST_EXPONENT}`);
}

/** What a number in the scale column multiplies the raw value by. Nothing if there is none, for which ioBroker's lists write 0. */
function factorOf(cells: RowCells, text: string, type: Type, notes: Notes): number | undefined {
  const { scale: column } = cells.section.columns;
  const { scaleMeans } = cells.options;
  const scale = cells.number("scale", text);
  if (!scale) return undefined;
  // A float is not counted in steps, so its resolution is only a remark.
  if (column?.from === "cells" && saysFineness(column.heading) && isFloat(type)) return undefined;
  if (scaleMeans === "power-of-ten") return powerOfTen(cells, "scale", scale);
  if (cells.habits.scalesAreExponents) throw cells.refuse("scale", t`a factor, and in this list it is a power of ten`);
  if (!scaleMeans && hasUnclearScale(cells)) {
    const cell = cells.shown(column ? "scale" : "unit");
    // Under "Gain", or in a unit, a 10 divides more often than not.
    if (!column || column.from === "cells") throw problem(t`${cell}, which may multiply or divide. Give scaleMeans`);
    notes.check(t`${cell}, which was taken to multiply, but may divide or be a power of ten. Give scaleMeans`);
  }
  return scaleMeans === "divide" ? reciprocalOf(scale, type, notes) : scale;
}

function valueOffsetOf(cells: RowCells, notes: Notes): number {
  const { offsets } = cells.habits;
  const cell = cells.shown("offset");
  if (offsets === "positions" && numberIn(cells.text("offset")))
    notes.check(t`${cell}, which seems to tell where the register lies, so it is not added to the value`);
  const offset = (addsOffsets(offsets) && cells.number("offset")) || 0;
  if (offsets === "unclear" && offset) notes.check(t`${cell}, which is added to the value, but may instead tell where the register lies`);
  return offset;
}

/** The scale that a number of decimals stands for. SMA's formats FIX1 to FIX4 and TEMP give one too. */
function decimalsScaleOf(cells: RowCells, type: Type, notes: Notes): number | undefined {
  const format = cells.rivals("type").find(({ text }) => /^(FIX\d|TEMP)$/.test(text))?.text;
  if (format) return Number(`1e-${format === "TEMP" ? 1 : format.slice(3)}`);
  const decimals = isFloat(type) && !cells.isGiven("decimals") ? undefined : cells.number("decimals");
  if (!decimals) return undefined;
  const scale = powerOfTen(cells, "decimals", -decimals);
  if (!cells.isGiven("decimals")) notes.check(t`${cells.shown("decimals")}, which was taken for the scale ${scale}`);
  return scale;
}

/** The exponent column holds a fixed power of ten, or the name or the address of the row that holds one. */
function exponentOf(cells: RowCells): { factor?: number; link?: ExponentLink } {
  const text = cells.code("exponent");
  const number = numberIn(text);
  if (number === undefined) return text === "" ? {} : { link: { name: cells.text("exponent") } };
  return number > LARGEST_EXPONENT ? { link: { address: text } } : { factor: powerOfTen(cells, "exponent", number) };
}

function formulaOf(cells: RowCells): Formula | undefined {
  const [cell, another] = cells.all("formula");
  if (!cell) return undefined;
  const formula = another ? undefined : formulaIn(cell.text);
  if (formula) return formula;
  throw problem(t`it has the formula ${quote(cell.text)}, which is more than a scale, an offset, an exponent or a field of bits`);
}

const ofFormula = ({ exponentAt, ...rest }: Formula): Scaling => ({ ...rest, link: exponentAt ? { address: exponentAt } : undefined });

/** What the columns say, apart from a formula. */
function ofColumns(cells: RowCells, type: Type, notes: Notes): Scaling {
  const cell = scaleCellOf(cells.section, cells.row);
  const own: Partial<Scaling> =
    "formula" in cell
      ? ofFormula(cell.formula)
      : "pointName" in cell
        ? { link: { name: cell.pointName } }
        : { scale: factorOf(cells, cell.number, type, notes) };
  const printed = printedUnitOf(cells);
  const { step, unit, times: inUnit } = splitUnit(printed);
  const exponent = exponentOf(cells);
  const stated = own.scale ?? step ?? decimalsScaleOf(cells, type, notes) ?? 1;
  const link = own.link ?? exponent.link;
  const hasSecondFactor = (step && step !== 1 && step !== stated) || (inUnit && cells.section.columns.scale) || holdsFactor(unit);
  if (hasSecondFactor)
    throw problem(t`the unit ${quote(printed)} holds a factor. Take it out, and put what multiplies in a column named "scale"`);
  if (step && step !== 1) notes.changed(t`the unit ${quote(printed)} is now ${quote(unit)}, with the scale ${stated}`);
  const fineness = own.scale === 1 && !isFloat(type) ? cells.all("decimals").find(({ text }) => text !== "0") : undefined;
  if (fineness) notes.check(t`${shown(fineness)}, which may change the value, but is not applied`);
  if (stated === 1 && !link && cells.habits.lostScales.has(cells.row.line))
    notes.check(t`${quote(cells.heading("scale"))} is empty, but the scale of the row above may hold for it too`);
  const scale = toNumber(times(decimal(stated), decimal(exponent.factor ?? 1)));
  return { scale, offset: own.offset || valueOffsetOf(cells, notes), link, bits: own.bits };
}

export function scalingOf(cells: RowCells, type: Type, notes: Notes): Scaling {
  const formula = formulaOf(cells);
  // ioBroker ignores the factor and the offset of a row that has a formula.
  if (formula && cells.habits.program === "ioBroker") return ofFormula(formula);
  const columns = ofColumns(cells, type, notes);
  if (!formula) return columns;
  const agrees = [1, formula.scale].includes(columns.scale) && [0, formula.offset].includes(columns.offset) && !columns.link;
  if (!agrees) throw problem(t`${cells.shown("formula")}, which is not what the other columns say`);
  return ofFormula(formula);
}
