// The keyboard in a table of rows.
import { indexOf } from "./row-drag";

/** What a key can ask of the table. `column` is the cell that is to have the focus afterwards. */
export interface TableActions {
  rowsInView(): number;
  focusBy(index: number, rows: number, column: string | undefined): void;
  moveBy(index: number, rows: number, column: string | undefined): void;
  step(way: "undo" | "redo", column: string | undefined): void;
}

function historyKey({ key, ctrlKey, metaKey, shiftKey, altKey }: KeyboardEvent): "undo" | "redo" | undefined {
  if (!(ctrlKey || metaKey) || altKey) return undefined;
  if (key.toLowerCase() === "z") return shiftKey ? "redo" : "undo";
  return key.toLowerCase() === "y" ? "redo" : undefined;
}

/** Up and down a column, as in a spreadsheet. A drop-down list keeps its arrow keys, and a button its Enter. */
function rowsFor({ key, shiftKey }: KeyboardEvent, { tagName }: HTMLElement, rowsInView: number): number | undefined {
  const steps: Partial<Record<string, number>> = {
    ...(tagName !== "SELECT" && { ArrowUp: -1, ArrowDown: 1 }),
    ...(tagName !== "BUTTON" && { Enter: shiftKey ? -1 : 1 }),
    PageUp: -rowsInView,
    PageDown: rowsInView,
  };
  return steps[key];
}

function actionFor(event: KeyboardEvent, target: HTMLElement, table: TableActions): (() => void) | undefined {
  const [index, { column }, way] = [indexOf(target), target.dataset, historyKey(event)];
  if (way) return target.dataset.action === "filter" ? undefined : () => table.step(way, column);
  if (Number.isNaN(index) || event.ctrlKey || event.metaKey) return undefined;
  if (event.altKey) {
    const rows = target.tagName === "SELECT" ? undefined : { ArrowUp: -1, ArrowDown: 1 }[event.key];
    return rows ? () => table.moveBy(index, rows, column) : undefined;
  }
  const rows = target.closest(".dcon-row-detail") ? undefined : rowsFor(event, target, table.rowsInView());
  return rows === undefined ? undefined : () => table.focusBy(index, rows, column);
}

export function listenToKeys(element: JQuery, table: TableActions): void {
  element.on("keydown", ({ originalEvent: event, target }) => {
    const action = event && !event.isComposing && actionFor(event, target, table);
    if (!action) return;
    event.preventDefault();
    event.stopPropagation();
    action();
  });
}
