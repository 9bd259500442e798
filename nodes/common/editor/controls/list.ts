import { isRecord } from "../../../../src/values";
import type { Draft } from "../draft";
import { translate } from "../red";
import type { Control, Widget } from "../spec";

export type Item = Record<string, unknown>;

export interface Column {
  readonly key: string;
  /** The key of its heading under `column.`, if that is not `key`. */
  readonly heading?: string;
  /** A text box if absent. */
  readonly build?: (cell: JQuery, saved: unknown) => Widget;
  /** It stands on a second line of each row, after its own caption. */
  readonly detail?: boolean;
}

export function textCell(cell: JQuery, saved: unknown): Widget {
  const input = $('<input type="text">')
    .val(String(saved ?? ""))
    .appendTo(cell);
  return { read: () => input.val() };
}

/** An editable list of records. Keys that have no column are kept. */
export function listBox(columns: readonly Column[], newItem: (items: Item[], draft: Draft) => Item): Control {
  return (element, saved, context) => {
    const cellsOf = (row: JQuery): [string, Widget][] => row.data("cells") ?? [];
    const rows = (): JQuery[] =>
      element
        .editableList("items")
        .toArray()
        .map((row) => $(row));
    const readRow = (row: JQuery): Item => ({
      ...row.data("saved"),
      ...Object.fromEntries(cellsOf(row).map(([key, widget]) => [key, widget.read()])),
    });
    const cell = (key: string, row: JQuery): JQuery => $("<div>").attr("data-column", key).appendTo(row);
    const header = $('<div class="dcon-columns">');
    for (const { key, heading = key, detail } of columns) if (!detail) cell(key, header).text(translate(`column.${heading}`));
    const detailCell = (key: string, line: JQuery): JQuery =>
      $("<label>")
        .attr("data-column", key)
        .append($("<span>").text(translate(`column.${key}`)))
        .appendTo(line);

    let built = false;
    element.editableList<Item>({
      header,
      removable: true,
      scrollOnAdd: false,
      addItem: (row, _index, given) => {
        const item = built ? newItem(rows().slice(0, -1).map(readRow), context.draft()) : given;
        const details = $('<span class="dcon-details">');
        const cells = columns.map(({ key, detail, build = textCell }) => [
          key,
          build(detail ? detailCell(key, details) : cell(key, $(row)), item[key]),
        ]);
        if (columns.some(({ detail }) => detail)) $(row).append(details);
        $(row).addClass("dcon-columns").data({ saved: item, cells });
        if (built) element.trigger("change");
      },
      removeItem: () => element.trigger("change"),
    });
    for (const item of Array.isArray(saved) ? saved.filter(isRecord) : []) element.editableList("addItem", item);
    built = true;

    return {
      read: () => rows().map(readRow),
      update: (draft) =>
        rows()
          .flatMap(cellsOf)
          .forEach(([, widget]) => widget.update?.(draft)),
    };
  };
}
