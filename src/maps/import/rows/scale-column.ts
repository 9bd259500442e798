// Vendors use one heading for three things. With the raw value 524:
//
//   Scale  Means         Value
//   10     multiply      5240
//   10     divide        52.4
//   -1     power-of-ten  52.4
//
// A scale is therefore unclear unless it is one of a few cases that can only multiply.
import { quote, t } from "../../../text";
import { wordsOf } from "../columns/headings";
import type { Section } from "../columns/sections";
import type { SheetRow } from "../file/grid";
import { problem } from "../problems";
import { numberIn, plain } from "../words/spelling";
import { cellOf, scaleCellOf } from "./cell-of";

/** What the column holds: numbers that multiply, numbers that multiply or divide, or numbers that may also be exponents. */
export type ScaleUse = "multipliers" | "factors" | "unclear";

/** Under these, 0.1 is the size of one step. "Scale factor" is not among them: in Victron's list its 0.1 divides. */
const STEP_HEADINGS = new Set(
  "scale factor faktor multiplier multiplicator coefficient resolution 系数 乘系数 倍率 比例 比例系数 乘数 分辨率".split(" "),
);

/** The number in the row's scale, unless its cell says what to do with it. */
export function bareScaleOf(section: Section, row: SheetRow): number | undefined {
  const cell = scaleCellOf(section, row);
  return "number" in cell ? numberIn(cell.number) : undefined;
}

/**
 * Scales certainly multiply if all are 1, or all are 0, or if they are steps such as 0.1 and 0.01 with none above 1. Even "Multiplier
 * 10" is unclear, as it may tell what the device has done to the value.
 */
export function scaleUse(section: Section): ScaleUse {
  const { heading = "" } = section.columns.scale ?? {};
  if (section.rows.some((row) => "pointName" in scaleCellOf(section, row))) return "unclear";
  const scales = section.rows.flatMap((row) => bareScaleOf(section, row) ?? []);
  const mayBePowers = /^sf$|10|\^|exp/i.test(heading);
  if (scales.every((scale) => scale === 0) || (!mayBePowers && scales.every((scale) => scale === 1))) return "multipliers";
  // A 10 is a factor far more often than an exponent.
  if (scales.every((scale) => Number.isInteger(scale) && Math.abs(scale) < 10)) return "unclear";
  const headsSteps = !/[/÷^]|div/i.test(heading) && wordsOf(heading).some((word) => STEP_HEADINGS.has(word));
  return headsSteps && scales.every((scale) => scale >= 0 && scale <= 1) ? "multipliers" : "factors";
}

/**
 * Saved as CSV, cells that were merged keep their scale only in the first row. These are the lines that may have lost it: they have
 * none, in a list that writes 1 for no scaling, and go on from a scaled row with a unit, and name no other type or unit.
 */
export function linesWithLostScale(section: Section): Set<number> {
  const { rows, columns } = section;
  const lines = new Set<number>();
  if (!columns.scale || !rows.some((row) => bareScaleOf(section, row) === 1)) return lines;
  let scaled: SheetRow | undefined;
  for (const row of rows) {
    const goesOn = (kind: "type" | "unit"): boolean => ["", scaled && cellOf(section, scaled, kind)].includes(cellOf(section, row, kind));
    if (scaled && !row.cells[columns.scale.index] && goesOn("type") && goesOn("unit")) lines.add(row.line);
    else scaled = [0, 1].includes(bareScaleOf(section, row) ?? 0) || !cellOf(section, row, "unit") ? undefined : row;
  }
  return lines;
}

/** One `scaleMeans` holds for the whole list, and parts with different headings may not mean the same. */
export function refuseMixedScales(sections: readonly Section[]): void {
  const [first = "", ...others] = sections.flatMap(({ columns }) => columns.scale?.heading ?? []);
  const other = others.find((heading) => plain(heading) !== plain(first));
  if (other === undefined) return;
  throw problem(t`The scales under ${quote(first)} and ${quote(other)} may not mean the same. Import each part of the list by itself`);
}
