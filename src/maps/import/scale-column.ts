// Vendors use one heading for three things. With the raw value 524:
//
//   Scale  Means         Value
//   10     multiply      5240
//   10     divide        52.4
//   -1     power-of-ten  52.4
//
// A scale is therefore unclear unless it is one of a few cases that can only multiply.
import type { DataType } from "../../protocol/register-data";
import { quote, t, type Text } from "../../text";
import { decimal, quotient, times, toNumber, toText } from "../decimal";
import { cellOf, numberIn, problem, type RowCells, type ScaleUse } from "./cells";
import type { ImportOptions, ScaleMeaning } from "./contract";
import { plain, wordsOf } from "./headings";
import type { Section } from "./sheet";
import { splitUnit } from "./unit-cell";

/** Under these, 0.1 is the size of one step. "Scale factor" is not among them: in Victron's list its 0.1 divides. */
const STEP_HEADINGS = new Set("scale factor faktor multiplier multiplicator coefficient 系数 倍率 比例 比例系数 乘数".split(" "));
const LARGEST_EXPONENT = 10;

/**
 * Scales certainly multiply if all are 1, or all are 0, or if they are steps such as 0.1 and 0.01 with none above 1. Even "Multiplier
 * 10" is unclear, as it may tell what the device has done to the value.
 */
export function scaleUse(section: Section): ScaleUse {
  const cells = section.rows.map((row) => cellOf(section, row, "scale"));
  if (cells.some((text) => /_SF$/i.test(text))) return "unclear";
  const scales = cells.flatMap((text) => numberIn(text) ?? []);
  if (scales.every((scale) => scale === 1) || scales.every((scale) => scale === 0)) return "multipliers";
  // A 10 is a factor far more often than an exponent.
  if (scales.every((scale) => Number.isInteger(scale) && Math.abs(scale) < 10)) return "unclear";
  const headsSteps = wordsOf(section.columns.scale?.heading ?? "").some((word) => STEP_HEADINGS.has(word));
  return headsSteps && scales.every((scale) => scale >= 0 && scale <= 1) ? "multipliers" : "factors";
}

/** Whether the row's value depends on a meaning that the list does not settle. A unit such as 10Wh settles the scale 10. */
export function hasUnclearScale({ section, row, habits }: RowCells): boolean {
  const scale = numberIn(cellOf(section, row, "scale"));
  if (!scale || habits.scales === "multipliers" || (habits.scales === "factors" && scale === 1)) return false;
  return scale !== splitUnit(cellOf(section, row, "unit")).step;
}

/** Why the user must check the row's scale, if there is a reason. */
export function scaleWarning(cells: RowCells, { scaleMeans }: ImportOptions): Text | undefined {
  if (scaleMeans || !hasUnclearScale(cells)) return undefined;
  return t`${cells.shown("scale")}, which was taken to multiply, but may divide or be a power of ten. Give scaleMeans`;
}

/** One `scaleMeans` holds for the whole list, and parts with different headings may not mean the same. */
export function refuseMixedScales(sections: readonly Section[]): void {
  const [first = "", ...others] = sections.flatMap(({ columns }) => columns.scale?.heading ?? []);
  const other = others.find((heading) => plain(heading) !== plain(first));
  if (other === undefined) return;
  throw problem(t`The scales under ${quote(first)} and ${quote(other)} may not mean the same. Import each part of the list by itself`);
}

/**
 * A point can only multiply. Its arithmetic is decimal, so 1 ÷ 10 and 1 ÷ 1024 give exact values. 1 ÷ 3 has to be rounded to
 * about 16 digits, which still writes the right raw value for up to 32 bits.
 */
function reciprocalOf(divisor: number, dataType: DataType | undefined, report: (change: Text) => void): number {
  const factor = toNumber(quotient(decimal(1), decimal(divisor)));
  if (!Number.isFinite(factor) || toText(times(decimal(factor), decimal(divisor))) === "1") return factor;
  if (dataType?.endsWith("int64")) throw problem(t`1 ÷ ${divisor} has no exact decimal, which a 64-bit integer needs for its scale`);
  report(t`1 ÷ ${divisor} is rounded to the scale ${factor}, so a reading may be off in its 16th digit`);
  return factor;
}

/** What the row's scale multiplies the raw value by. Nothing if it has none, for which ioBroker's lists write 0. */
export function factorOf(
  cells: RowCells,
  means: ScaleMeaning,
  dataType: DataType | undefined,
  report: (change: Text) => void,
): number | undefined {
  const scale = cells.number("scale");
  if (!scale) return undefined;
  if (means === "power-of-ten") {
    if (Number.isInteger(scale) && Math.abs(scale) <= LARGEST_EXPONENT) return Number(`1e${scale}`);
    throw cells.refuse("scale", t`a whole number from ${-LARGEST_EXPONENT} to ${LARGEST_EXPONENT}`);
  }
  if (cells.habits.scalesAreExponents) throw cells.refuse("scale", t`a factor, and in this list it is a power of ten`);
  return means === "divide" ? reciprocalOf(scale, dataType, report) : scale;
}
