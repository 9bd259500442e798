import { VirtualList } from "../controls/virtual-list";
import { toWord, type Draft } from "../draft";
import type { Translate } from "../red";
import { actionButton, headingsOf, INPUTS, type Input } from "./elements";
import { dragRows, indexOf } from "./row-drag";
import { identityOf, type Row } from "./row-identity";
import type { RowList } from "./row-list";
import { listenToKeys } from "./table-keys";

export interface TableLayout {
  /** The table's own strings. */
  readonly say: Translate;
  readonly columns: readonly string[];
  readonly mostRows: number;
  /** What an unfolded row takes beyond the height of the others. */
  readonly detailHeightPx: number;
}

/** Rows that can be edited, filtered, moved and unfolded, with undo. A subclass calls `relist` once it is built. */
export abstract class RowTable<Problem> {
  readonly element = $('<div class="dcon-edit">');
  private readonly filter = $('<input type="text" data-action="filter">');
  private readonly onlyWrong = $('<input type="checkbox" data-action="onlyWrong">');
  private readonly tally = $('<span class="dcon-aside">');
  private readonly problemLine = $('<div class="dcon-caption dcon-reason" role="status">');
  private readonly viewport = document.createElement("div");
  private readonly list = new VirtualList(this.viewport, (position) => this.build(this.listed[position] ?? 0));
  private readonly addButton: JQuery;
  private readonly undoButton: JQuery;
  private readonly redoButton: JQuery;
  /** The indexes of the rows that passed the filter when it was last set: a row must not vanish while it is being edited. */
  private listed: number[] = [];
  private problems: readonly (Problem | undefined)[] = [];
  /** The identity of the one row whose detail is shown. */
  private unfolded: unknown;
  /** As of the last update. */
  protected draft: Draft | undefined;

  constructor(
    readonly model: RowList,
    private readonly layout: TableLayout,
    ...firstButtons: JQuery[]
  ) {
    const { say, columns } = layout;
    this.addButton = actionButton(say, "add", "plus", () => this.add());
    this.undoButton = actionButton(say, "undo", "undo", () => this.step("undo"));
    this.redoButton = actionButton(say, "redo", "repeat", () => this.step("redo"));
    this.filter.attr({ placeholder: say("filter"), "aria-label": say("filter") });
    const onlyWrong = $("<label>").append(this.onlyWrong, $("<span>").text(say("onlyWrong")));
    const buttons = [...firstButtons, this.addButton, this.undoButton, this.redoButton];
    const tools = $('<div class="dcon-tools">').append(buttons, this.tally, onlyWrong, this.filter);
    this.element.append(tools, headingsOf(say, columns), this.viewport, this.problemLine);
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
  }

  protected abstract newRow(): Row;
  protected abstract buildRow(row: Row, index: number, isUnfolded: boolean): HTMLElement;
  /** Shows all that follows from the row's values. */
  protected abstract markRow(element: HTMLElement, row: Row, problem: Problem | undefined): void;
  /** The row with what the user put in one of its cells. */
  protected abstract withEdit(row: Row, input: Input): Row;
  /** One entry for each row. */
  protected abstract findProblems(draft: Draft): readonly (Problem | undefined)[];
  /** The sentence under the table, which names the row. */
  protected abstract describe(problem: Problem, index: number): string;
  /** The values that the filter looks in. */
  protected abstract searched(row: Row): unknown[];
  protected abstract tallyOf(shown: number): string;

  get rows(): readonly Row[] {
    return this.model.rows;
  }

  update(draft: Draft): void {
    this.draft = draft;
    this.problems = this.findProblems(draft);
    for (const element of this.viewport.querySelectorAll<HTMLElement>("[data-index]")) this.mark(element);
    this.element.toggleClass("dcon-no-rows", this.rows.length === 0);
    this.addButton.prop("disabled", this.rows.length >= this.layout.mostRows);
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
    if (this.draft) this.problems = this.findProblems(this.draft);
    this.relist();
    this.element.trigger("change");
  }

  private isUnfolded(index: number): boolean {
    return identityOf(this.rows[index] ?? {}) === this.unfolded;
  }

  protected relist(): void {
    const [wanted, onlyWrong] = [toWord(this.filter.val()), this.onlyWrong.prop("checked")];
    const matches = (row: Row): boolean => this.searched(row).some((value) => toWord(value ?? "").includes(wanted));
    this.listed = this.rows.flatMap((row, index) => ((!onlyWrong || this.problems[index]) && (!wanted || matches(row)) ? [index] : []));
    this.showListed();
    this.showTally();
  }

  private showListed(): void {
    const position = this.listed.findIndex((index) => this.isUnfolded(index));
    this.list.show(this.listed.length, position < 0 ? undefined : { position, extraPx: this.layout.detailHeightPx });
  }

  private showTally(): void {
    this.tally.text(this.tallyOf(this.listed.length));
  }

  private build(index: number): HTMLElement {
    const element = this.buildRow(this.rows[index] ?? {}, index, this.isUnfolded(index));
    this.mark(element);
    return element;
  }

  private mark(element: HTMLElement): void {
    this.markRow(element, this.rows[indexOf(element)] ?? {}, this.problems[indexOf(element)]);
  }

  /** That of the row being edited, or else the first. */
  private showProblem(): void {
    const focused = indexOf(document.activeElement ?? this.viewport);
    const index = this.problems[focused] ? focused : this.problems.findIndex(Boolean);
    const problem = this.problems[index];
    this.problemLine.text(problem ? this.describe(problem, index) : "");
  }

  private edit(input: Input): void {
    const index = indexOf(input);
    this.model.edit(index, input.dataset.column ?? "", this.withEdit(this.rows[index] ?? {}, input));
  }

  /** After a delete the next row's button is under the pointer, so the second click of a double click deletes nothing. */
  private press(pressed: HTMLElement, isSecondClick: boolean): void {
    const [index, { column }] = [indexOf(pressed), pressed.dataset];
    if (column === "more") this.fold(index);
    else if (column !== "delete") this.moveBy(index, column === "up" ? -1 : 1, column);
    else if (!isSecondClick) this.remove(index);
  }

  private add(): void {
    this.replace([...this.rows, this.newRow()]);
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
