// The parts that every table of rows is built from. `say` has the table's own strings, under `action.` and `column.`.
import type { Translate } from "../red";

export type Input = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;
export const INPUTS = "input, select, textarea";

export function actionButton(say: Translate, action: string, icon: string, onClick: () => void): JQuery {
  return $('<button type="button" class="red-ui-button">')
    .attr("data-action", action)
    .append($("<i>").addClass(`fa fa-${icon}`), " ", $("<span>").text(say(`action.${action}`)))
    .on("click", onClick);
}

export function textCell(column: string, text: string): HTMLElement {
  const cell = document.createElement("span");
  cell.dataset.column = column;
  return Object.assign(cell, { textContent: text, title: text });
}

export function gridRow(...cells: HTMLElement[]): HTMLElement {
  const row = document.createElement("div");
  row.className = "dcon-cells";
  row.append(...cells);
  return row;
}

export function headingsOf(say: Translate, columns: readonly string[]): JQuery {
  return $(gridRow(...columns.map((column) => textCell(column, column && say(`column.${column}`))))).addClass("dcon-heads");
}

function iconButton(say: Translate, column: string, icon: string, index: number): JQuery {
  return $('<button type="button" class="red-ui-button red-ui-button-small">')
    .attr({ "data-column": column, title: say(`action.${column}`), "aria-label": `${say(`action.${column}`)} ${index + 1}` })
    .append($("<i>").addClass(`fa fa-${icon}`));
}

/** A row's cells between its number and its buttons. It has a `detail` while it is unfolded. */
export function framedRow(say: Translate, index: number, cells: HTMLElement[], detail: JQuery | undefined): HTMLElement {
  const number = $('<span class="dcon-aside dcon-handle" draggable="true">')
    .attr("title", say("action.drag"))
    .append('<i class="fa fa-bars"></i>', String(index + 1), '<i class="fa fa-warning"></i>');
  const unfold = iconButton(say, "more", detail ? "angle-down" : "angle-right", index).attr("aria-expanded", String(Boolean(detail)));
  const element = gridRow(...number.get(), ...unfold.get(), ...cells, ...iconButton(say, "delete", "remove", index).get());
  $(element).append(detail ?? []);
  element.dataset.index = String(index);
  return element;
}

/** A folded row shows that it has keys out of sight, and its tooltip lists these `folded` keys with their values. */
export function markFrame(say: Translate, element: HTMLElement, problem: string | undefined, folded: [string, string][]): void {
  $(element)
    .toggleClass("dcon-wrong", problem !== undefined)
    .attr("title", problem ?? null)
    .children('[data-column="more"]')
    .toggleClass("dcon-has-detail", folded.length > 0)
    .attr("title", [say("action.more"), ...folded.map(([key, text]) => `${say(`column.${key}`)}: ${text}`)].join("\n"));
}
