import { rowError } from "../../../src/maps/parse-map";
import { parsePoint, wireOffsetOf } from "../../../src/maps/parse-point";
import { MOST_POINTS, type Row } from "../../../src/maps/types";
import { MOST_REGISTERS_READ, type Numbering } from "../../../src/protocol/modbus-range";
import type { Text } from "../../../src/text";
import { VirtualList } from "../../common/editor/controls/virtual-list";
import { parsed, toWord, type Draft } from "../../common/editor/draft";
import { button, headings } from "./elements";
import { inEditorLanguage, rowProblems } from "./row-problems";
import { buildRow, COLUMNS, markRow, withEdit } from "./row-view";
import { inNumbering, numberingIn, say } from "./saved-map";

const indexOf = (element: Element): number => Number(element.closest<HTMLElement>("[data-index]")?.dataset.index);

/** The editable rows of a map. It replaces a row to change it, so the node's own rows are never touched. */
export class PointsTable {
  readonly element = $('<div class="dcon-edit">');
  private readonly filter = $('<input type="text" data-action="filter">').attr({ placeholder: say("filter"), "aria-label": say("filter") });
  private readonly onlyWrong = $('<input type="checkbox" data-action="onlyWrong">');
  private readonly tally = $('<span class="dcon-aside">');
  private readonly problemLine = $('<div class="dcon-caption dcon-reason" role="status">');
  private readonly viewport = document.createElement("div");
  private readonly list = new VirtualList(this.viewport, (position) => this.build(this.listed[position] ?? 0));
  private readonly addButton = button("add", "plus", () => this.add());
  /** The indexes of the rows that passed the filter when it was last set: a row must not vanish while it is being edited. */
  private listed: number[] = [];
  private problems: (Text | undefined)[] = [];
  /** As of the last update. */
  numbering: Numbering | undefined;

  constructor(
    public rows: readonly Row[],
    importButton: JQuery,
  ) {
    const onlyWrong = $("<label>").append(this.onlyWrong, $("<span>").text(say("onlyWrong")));
    const tools = $('<div class="dcon-tools">').append(importButton, this.addButton, this.tally, onlyWrong, this.filter);
    this.element.append(tools, headings(COLUMNS), this.viewport, this.problemLine);
    this.filter.add(this.onlyWrong).on("input", () => this.relist());
    $(this.viewport)
      .on("input", "input, select", ({ target }) => (this.rows = this.rows.with(indexOf(target), withEdit(this.rowOf(target), target))))
      .on("click", "button", ({ currentTarget }) => this.remove(indexOf(currentTarget)))
      .on("focusin", () => this.showProblem())
      .on("keydown", (event) => this.move(event));
    this.relist();
  }

  update(draft: Draft): void {
    this.numbering = numberingIn(draft.get("numbering"));
    this.problems = rowProblems(this.rows, draft);
    for (const element of this.viewport.querySelectorAll<HTMLElement>("[data-index]")) this.mark(element);
    this.addButton.prop("disabled", this.rows.length >= MOST_POINTS);
    this.showProblem();
  }

  /** Shows all of `rows`, from the one at `index` if that is given. */
  replace(rows: readonly Row[], index?: number): void {
    this.rows = rows;
    this.filter.val("");
    this.onlyWrong.prop("checked", false);
    this.relist();
    if (index !== undefined) this.list.reveal(index);
    this.element.trigger("change");
  }

  private rowOf(element: Element): Row {
    return this.rows[indexOf(element)] ?? {};
  }

  private wireOffset(row: Row): number | undefined {
    const { numbering } = this;
    return numbering && parsed(() => wireOffsetOf(row, numbering));
  }

  private relist(): void {
    const [wanted, onlyWrong] = [toWord(this.filter.val()), this.onlyWrong.prop("checked")];
    const matches = (row: Row): boolean =>
      [row.name, row.table, row.start, row.dataType, row.unit, this.wireOffset(row)].some((value) => toWord(value ?? "").includes(wanted));
    this.listed = this.rows.flatMap((row, index) => ((!onlyWrong || this.problems[index]) && (!wanted || matches(row)) ? [index] : []));
    this.list.show(this.listed.length);
    const [shown, points] = [this.listed.length, this.rows.length];
    this.tally.text(points === 0 ? say("empty") : say(shown === points ? "tally" : "filtered", { shown, points }));
  }

  private build(index: number): HTMLElement {
    const element = buildRow(this.rows[index] ?? {}, index);
    this.mark(element);
    return element;
  }

  private mark(element: HTMLElement): void {
    const [row, problem] = [this.rowOf(element), this.problems[indexOf(element)]];
    markRow(element, row, this.wireOffset(row), problem && inEditorLanguage(problem));
  }

  /** That of the row being edited, or else the first. */
  private showProblem(): void {
    const focused = indexOf(document.activeElement ?? this.viewport);
    const index = this.problems[focused] ? focused : this.problems.findIndex(Boolean);
    const problem = this.problems[index];
    this.problemLine.text(problem ? inEditorLanguage(rowError(this.rows[index], index, problem).text) : "");
  }

  /** A new row follows on from the last, as registers mostly do. */
  private nextRow(): Row {
    const { numbering } = this;
    const last = { ...this.rows.at(-1), name: "last" };
    const point = numbering && parsed(() => parsePoint(last, { numbering, order: "ABCD", maxCount: MOST_REGISTERS_READ }));
    if (!numbering || !point) return { name: "" };
    const sameType = point.kind === "number" ? { dataType: point.format.dataType } : {};
    return inNumbering({ name: "", table: point.table, start: point.start + point.count, ...sameType }, numbering);
  }

  private add(): void {
    this.replace([...this.rows, this.nextRow()]);
    this.focus(this.rows.length - 1, "name");
  }

  private remove(index: number): void {
    const position = this.listed.indexOf(index);
    this.rows = this.rows.toSpliced(index, 1);
    this.problems.splice(index, 1);
    this.relist();
    if (this.listed.length > 0) this.focus(position, "delete");
    else this.addButton.trigger("focus");
    this.element.trigger("change");
  }

  private focus(position: number, column: string | undefined): void {
    const row = this.list.reveal(position);
    (row?.querySelector<HTMLElement>(`[data-column="${column}"]:enabled`) ?? row?.querySelector("input"))?.focus();
  }

  /** Up and down a column, as in a spreadsheet. A drop-down list keeps its arrow keys, and a button its Enter. */
  private move(event: JQuery.KeyDownEvent<HTMLElement, undefined, HTMLElement, HTMLElement>): void {
    const { target, key } = event;
    const steps: Partial<Record<string, number>> = {
      ...(target.tagName !== "SELECT" && { ArrowUp: -1, ArrowDown: 1 }),
      ...(target.tagName !== "BUTTON" && { Enter: event.shiftKey ? -1 : 1 }),
      PageUp: -this.list.rowsInView,
      PageDown: this.list.rowsInView,
    };
    const step = steps[key];
    const isForOthers = event.ctrlKey || event.metaKey || event.altKey || event.originalEvent?.isComposing;
    if (step === undefined || isForOthers || target === this.viewport) return;
    event.preventDefault();
    this.focus(this.listed.indexOf(indexOf(target)) + step, target.dataset.column);
  }
}
