import { DETAIL_KEYS, ROW_KEYS, type Row, type RowKey } from "../../../src/maps/types";
import { isBlank } from "../../../src/values";
import { framedRow, INPUTS, markFrame, type Input } from "../../common/editor/table/elements";
import { cellText } from "./cell-text";
import { button, textCell } from "./elements";
import { applies, inputFor, keyOf } from "./row-cells";
import { say } from "./saved-map";

export const COLUMNS = ["row", "", ...ROW_KEYS.flatMap((key) => (key === "start" ? [key, "wire"] : [key])), ""];
/** What an unfolded row takes beyond the height of the others. */
export const DETAIL_HEIGHT_PX = 122;

/** The keys of the detail, in the order of its grid, which has `texts` beside it. */
const DETAIL_GRID: readonly RowKey[] = ["bits", "validMin", "validMax", "exponent", "min", "max", "group", "expect", "readable"];

/** What the rest of the dialog knows of a row. */
export interface RowFacts {
  readonly wireOffset: number | undefined;
  readonly problem: string | undefined;
  readonly bitWrites: boolean;
}

function buildDetail(row: Row, index: number): JQuery {
  const labelled = (key: RowKey): JQuery =>
    $("<label>")
      .attr({ "data-key": key, title: say(`detail.${key}`) })
      .append($("<span>").text(say(`column.${key}`)), inputFor(key, row, index));
  const mover = (column: string): JQuery =>
    button(column, `arrow-${column}`, () => undefined)
      .attr("data-column", column)
      .addClass("red-ui-button-small");
  const foot = $('<div class="dcon-detail-foot">').append(mover("up"), mover("down"), '<span class="dcon-aside">');
  const detail = $('<div class="dcon-row-detail">').append(DETAIL_GRID.map(labelled), labelled("texts"), foot);
  return detail.on("focusin", INPUTS, ({ target }) => foot.children("span").text(say(`detail.${keyOf(target)}`)));
}

export function buildRow(row: Row, index: number, isUnfolded: boolean): HTMLElement {
  const cells = ROW_KEYS.flatMap((key) => [inputFor(key, row, index), ...(key === "start" ? [textCell("wire", "")] : [])]);
  return framedRow(say, index, cells, isUnfolded ? buildDetail(row, index) : undefined);
}

/** All that follows from the row's values. A cell that does not apply stays open while it holds something, so that it can be cleared. */
export function markRow(element: HTMLElement, row: Row, { wireOffset, problem, bitWrites }: RowFacts): void {
  const folded = DETAIL_KEYS.filter((key) => !isBlank(row[key]));
  markFrame(
    say,
    element,
    problem,
    folded.map((key) => [key, cellText(row[key]).replaceAll("\n", ", ")]),
  );
  $(element)
    .children('[data-column="wire"]')
    .text(wireOffset ?? "?");
  for (const input of element.querySelectorAll<Input>(INPUTS)) {
    const [key, isFocused] = [keyOf(input), input === document.activeElement];
    input.disabled = !applies(key, row, bitWrites) && isBlank(row[key]) && !isFocused;
    if (input.type !== "text") continue;
    // An edit of another cell may have changed this one.
    if (!isFocused) input.value = cellText(row[key]);
    // A cell may be too narrow for its text.
    $(input).attr("title", input.value === "" ? null : [input.value, problem ?? ""].join("\n").trim());
  }
}
