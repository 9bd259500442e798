import { rowError } from "../../../src/maps/parse-map";
import { parsePoint, wireOffsetOf } from "../../../src/maps/parse-point";
import { MOST_POINTS, type Row } from "../../../src/maps/types";
import { MOST_REGISTERS_READ, type Numbering } from "../../../src/protocol/modbus-range";
import type { Text } from "../../../src/text";
import { VirtualList } from "../../common/editor/controls/virtual-list";
import { parsed, toWord, type Draft } from "../../common/editor/draft";
import { button, headings } from "./elements";
import { INPUTS, keyOf, withEdit, type Input } from "./row-cells";
import { dragRows, indexOf } from "./row-drag";
import { identityOf } from "./row-identity";
import { RowList } from "./row-list";
import { inEditorLanguage, rowProblems } from "./row-problems";
import { buildRow, COLUMNS, DETAIL_HEIGHT_PX, markRow } from "./row-view";
import { inNumbering, numberingIn, say } from "./saved-map";
import { listenToKeys } from "./table-keys";

/** A new row follows on from the last, as registers mostly do. */
function rowAfter(last: Row | undefined, numbering: Numbering | undefined): Row {
  const point =
    numbering && parsed(() => parsePoint({ ...last, name: "last" }, { numbering, order: "ABCD", maxCount: MOST_REGISTERS_READ }));
  if (!numbering || !point) return { name: "" };
  const sameType = point.kind === "number" ? { dataType: last?.dataType ?? "uint16" } : {};
  return inNumbering({ name: "", table: point.table, start: point.start + point.count, ...sameType }, numbering);
}

/** The editable rows of a map. */
export class PointsTable {
  readonly element = $('<div class="dcon-edit">');
  readonly model: RowList;
  private readonly filter = $('<input type="text" data-action="filter">').attr({ placeholder: say("filter"), "aria-label": say("filter") });
  private readonly onlyWrong = $('<input type="checkbox" data-action="onlyWrong">');
  private readonly tally = $('<span class="dcon-aside">');
  private readonly problemLine = $('<div class="dcon-caption dcon-reason" role="status">');
  private readonly viewport = document.createElement("div");
  private readonly list = new VirtualList(this.viewport, (position) => this.build(this.listed[position] ?? 0));
  private readonly addButton = button("add", "plus", () => this.add());
  private readonly undoButton = button("undo", "undo", () => this.step("undo"));
  private readonly redoButton = button("redo", "repeat", () => this.step("redo"));
  /** The indexes of the rows that passed the filter when it was last set: a row must not vanish while it is being edited. */
  private listed: number[] = [];
  private problems: (Text | undefined)[] = [];
  /** The identity of the one row whose detail is shown. */
  private unfolded: unknown;
  /** As of the last update. */
  numbering: Numbering | undefined;
  private draft: Draft | undefined;

  constructor(saved: readonly Row[], importButton: JQuery) {
    this.model = new RowList(saved);
    const onlyWrong = $("<label>").append(this.onlyWrong, $("<span>").text(say("onlyWrong")));
    const buttons = [importButton, this.addButton, this.undoButton, this.redoButton];
    const tools = $('<div class="dcon-tools">').append(buttons, this.tally, onlyWrong, this.filter);
    this.element.append(tools, headings(COLUMNS), this.viewport, this.problemLine);
    this.filter.add(this.onlyWrong).on("input", () => this.relist());
    $(this.viewport)
      .on("input", INPUTS, ({ target }) => this.edit(target))
      .on("click", "button", ({ currentTarget, detail }) => this.press(currentTarget, (detail ?? 0) > 1))
      .on("focusin", () => this.showProblem())
      .on("focusout", () => this.model.endTyping());
    dragRows(this.viewport, (from, to) => this.move(from, to, "name"));
    listenToKeys(this.element, {
      rowsInView: () => this.list.rowsInView,
      focusBy: (index, rows, column) => this.focus(this.listed.indexOf(index) + rows, column),
      moveBy: (...what) => this.moveBy(...what),
      step: (...what) => this.step(...what),
    });
    this.relist();
  }

  get rows(): readonly Row[] {
    return this.model.rows;
  }

  update(draft: Draft): void {
    this.draft = draft;
    this.numbering = numberingIn(draft.get("numbering"));
    this.problems = rowProblems(this.rows, draft);
    for (const element of this.viewport.querySelectorAll<HTMLElement>("[data-index]")) this.mark(element);
    this.addButton.prop("disabled", this.rows.length >= MOST_POINTS);
    this.undoButton.prop("disabled", !this.model.canUndo);
    this.redoButton.prop("disabled", !this.model.canRedo);
    this.showTally();
    this.showProblem();
  }

  /** Shows all of `rows`, from the one at `index` if that is given. It is a step that can be undone. */
  replace(rows: readonly Row[], index?: number): void {
    this.model.set(rows);
    this.showAll(index);
  }

  /** Clears the filter, and shows the model's rows as they are now. */
  showAll(index?: number): void {
    this.filter.val("");
    this.onlyWrong.prop("checked", false);
    this.rowsChanged();
    if (index !== undefined) this.list.reveal(index);
  }

  private rowsChanged(): void {
    if (this.draft) this.problems = rowProblems(this.rows, this.draft);
    this.relist();
    this.element.trigger("change");
  }

  private wireOffset(row: Row): number | undefined {
    const { numbering } = this;
    return numbering && parsed(() => wireOffsetOf(row, numbering));
  }

  private isUnfolded(index: number): boolean {
    return identityOf(this.rows[index] ?? {}) === this.unfolded;
  }

  private relist(): void {
    const [wanted, onlyWrong] = [toWord(this.filter.val()), this.onlyWrong.prop("checked")];
    const matches = (row: Row): boolean =>
      [row.name, row.table, row.start, row.dataType, row.unit, this.wireOffset(row)].some((value) => toWord(value ?? "").includes(wanted));
    this.listed = this.rows.flatMap((row, index) => ((!onlyWrong || this.problems[index]) && (!wanted || matches(row)) ? [index] : []));
    this.showListed();
    this.showTally();
  }

  private showListed(): void {
    const position = this.listed.findIndex((index) => this.isUnfolded(index));
    this.list.show(this.listed.length, position < 0 ? undefined : { position, extraPx: DETAIL_HEIGHT_PX });
  }

  private showTally(): void {
    const [shown, points] = [this.listed.length, this.rows.length];
    const empty = this.draft?.text("library") ? "onlyLibrary" : "empty";
    this.tally.text(points === 0 ? say(empty) : say(shown === points ? "tally" : "filtered", { shown, points }));
  }

  private build(index: number): HTMLElement {
    const element = buildRow(this.rows[index] ?? {}, index, this.isUnfolded(index));
    this.mark(element);
    return element;
  }

  private mark(element: HTMLElement): void {
    const [row = {}, problem] = [this.rows[indexOf(element)], this.problems[indexOf(element)]];
    const bitWrites = this.draft?.mayBeOn("bitWrites") === true;
    markRow(element, row, { wireOffset: this.wireOffset(row), problem: problem && inEditorLanguage(problem), bitWrites });
  }

  /** That of the row being edited, or else the first. */
  private showProblem(): void {
    const focused = indexOf(document.activeElement ?? this.viewport);
    const index = this.problems[focused] ? focused : this.problems.findIndex(Boolean);
    const problem = this.problems[index];
    this.problemLine.text(problem ? inEditorLanguage(rowError(this.rows[index], index, problem).text) : "");
  }

  private edit(input: Input): void {
    const index = indexOf(input);
    this.model.edit(index, keyOf(input), withEdit(this.rows[index] ?? {}, input, this.numbering));
  }

  /** After a delete the next row's button is under the pointer, so the second click of a double click deletes nothing. */
  private press(pressed: HTMLElement, isSecondClick: boolean): void {
    const [index, { column }] = [indexOf(pressed), pressed.dataset];
    if (column === "more") this.fold(index);
    else if (column !== "delete") this.moveBy(index, column === "up" ? -1 : 1, column);
    else if (!isSecondClick) this.remove(index);
  }

  private add(): void {
    this.replace([...this.rows, rowAfter(this.rows.at(-1), this.numbering)]);
    this.focus(this.rows.length - 1, "name");
  }

  private remove(index: number): void {
    const position = this.listed.indexOf(index);
    this.model.set(this.rows.toSpliced(index, 1));
    this.rowsChanged();
    this.focus(position, "delete");
  }

  private fold(index: number): void {
    this.unfolded = this.isUnfolded(index) ? undefined : identityOf(this.rows[index] ?? {});
    this.showListed();
    this.focus(this.listed.indexOf(index), "more");
  }

  /** Past so many of the rows that are listed. */
  private moveBy(index: number, rows: number, column: string | undefined): void {
    const to = this.listed[this.listed.indexOf(index) + rows];
    if (to !== undefined) this.move(index, to, column);
  }

  private move(from: number, to: number, column: string | undefined): void {
    this.model.move(from, to);
    this.rowsChanged();
    this.focus(this.listed.indexOf(to), column);
  }

  /** Without a `column`, the step came from its button. */
  private step(way: "undo" | "redo", column?: string): void {
    const index = this.model[way]();
    if (index === undefined) return;
    this.showAll(index);
    if (column || (way === "undo" ? this.undoButton : this.redoButton).prop("disabled")) this.focus(index, column);
  }

  /** The focus must stay in the table, where the keys for undo and redo work. */
  private focus(position: number, column: string | undefined): void {
    const row = this.list.reveal(position);
    if (!row) this.addButton.trigger("focus");
    (row?.querySelector<HTMLElement>(`[data-column="${column}"]:enabled`) ?? row?.querySelector("input"))?.focus();
  }
}
