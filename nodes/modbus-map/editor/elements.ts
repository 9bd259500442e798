import { say } from "./saved-map";

export function button(action: string, icon: string, onClick: () => void): JQuery {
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

export function headings(columns: readonly string[]): JQuery {
  return $(gridRow(...columns.map((column) => textCell(column, column && say(`column.${column}`))))).addClass("dcon-heads");
}
