// A list of scaling rows, whatever names their channels.
import { INPUT_UNITS, LOOP_GUARD, parseScale, type Scale } from "../../../../src/features/analog/scale-rows";
import { isRecord, parseNumber } from "../../../../src/values";
import { oneOf, optional, rule } from "../../fields/rule";
import { firstReason, obeys, unless } from "../checks";
import { listBox, type Item } from "../controls/list";
import { selectWidget, type Option } from "../controls/select";
import { parsed, toNumber, type Draft } from "../draft";
import { translatorFor } from "../red";
import type { Control } from "../spec";

const LIMITS = ["inMin", "inMax", "outMin", "outMax"];
const VALID_LIMITS = ["validMin", "validMax"];

/** What a new row starts with. */
export const LOOP_ROW = { inMin: 4, inMax: 20, outMin: 0, outMax: 100, unit: "%", ...LOOP_GUARD };

const unitOptions = (): Option[] => [
  { value: "", label: translatorFor("dcon-analog-read")("node.scale.anyUnit") },
  ...INPUT_UNITS.map((value) => ({ value, label: value })),
];
const selectCell = (offer: (draft?: Draft) => Option[]) => (cell: JQuery, saved: unknown) =>
  selectWidget($("<select>").appendTo(cell), saved, offer);

export function scaleRows(channels: (draft?: Draft) => Option[], newRow: (rows: Item[], draft: Draft) => Item): Control {
  return listBox(
    [
      { key: "channel", build: selectCell(channels) },
      ...[...LIMITS, "unit"].map((key) => ({ key })),
      { key: "inUnit", detail: true, build: selectCell(unitOptions) },
      ...VALID_LIMITS.map((key) => ({ key, detail: true })),
    ],
    newRow,
  );
}

export const rowsOf = (value: unknown): Item[] => (Array.isArray(value) ? value.filter(isRecord) : []);

/** Nothing for a row that is wrong, or that has a variable in it. */
export const scaleIn = (row: Item): Scale | undefined => parsed((field) => parseScale(row, field));

const aLimit = obeys(rule("limit", parseNumber, "number"));
const aLimitOrBlank = obeys(optional(rule("limit", parseNumber, "number")));
const aUnitOrBlank = obeys(optional(oneOf("inUnit", INPUT_UNITS)));

/** What is wrong with a row, apart from its channel. */
export function reasonAgainstRow(row: Item, draft: Draft): string | undefined {
  return [
    ...LIMITS.map((key) => firstReason(row[key], draft, aLimit)),
    ...VALID_LIMITS.map((key) => firstReason(row[key], draft, aLimitOrBlank)),
    firstReason(row.inUnit, draft, aUnitOrBlank),
    unless((toNumber(row.inMin) ?? NaN) !== toNumber(row.inMax), "emptySpan"),
    unless((toNumber(row.validMin) ?? -Infinity) < (toNumber(row.validMax) ?? Infinity), "validOrder"),
  ].find(Boolean);
}

/** As when a new row's 4 to 20 has been changed to 0 to 10, and its guard has not. */
export function cutsOwnSpan({ inMin, inMax, validMin = -Infinity, validMax = Infinity }: Scale): boolean {
  return validMin > Math.min(inMin, inMax) || validMax < Math.max(inMin, inMax);
}
