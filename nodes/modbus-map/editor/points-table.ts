import { rowError } from "../../../src/maps/parse-map";
import { parsePoint, wireOffsetOf } from "../../../src/maps/parse-point";
import { MOST_POINTS, type Row } from "../../../src/maps/types";
import { MOST_REGISTERS_READ, type Numbering } from "../../../src/protocol/modbus-range";
import type { Text } from "../../../src/text";
import { parsed, type Draft } from "../../common/editor/draft";
import { inEditorLanguage } from "../../common/editor/language";
import type { Input } from "../../common/editor/table/elements";
import { RowList } from "../../common/editor/table/row-list";
import { RowTable } from "../../common/editor/table/row-table";
import { EXPONENT_TIES } from "./exponent-ties";
import { withEdit } from "./row-cells";
import { rowProblems } from "./row-problems";
import { buildRow, COLUMNS, DETAIL_HEIGHT_PX, markRow } from "./row-view";
import { inNumbering, numberingIn, say } from "./saved-map";

/** A new row follows on from the last, as registers mostly do. */
function rowAfter(last: Row | undefined, numbering: Numbering | undefined): Row {
  const point =
    numbering && parsed(() => parsePoint({ ...last, name: "last" }, { numbering, order: "ABCD", maxCount: MOST_REGISTERS_READ }));
  if (!numbering || !point) return { name: "" };
  const sameType = point.kind === "number" ? { dataType: last?.dataType ?? "uint16" } : {};
  return inNumbering({ name: "", table: point.table, start: point.start + point.count, ...sameType }, numbering);
}

/** The editable rows of a map. */
export class PointsTable extends RowTable<Text> {
  /** As of the last update. */
  numbering: Numbering | undefined;

  constructor(saved: readonly Row[], importButton: JQuery) {
    super(
      new RowList(saved, EXPONENT_TIES),
      { say, columns: COLUMNS, mostRows: MOST_POINTS, detailHeightPx: DETAIL_HEIGHT_PX },
      importButton,
    );
    this.relist();
  }

  override update(draft: Draft): void {
    this.numbering = numberingIn(draft.get("numbering"));
    super.update(draft);
  }

  protected newRow(): Row {
    return rowAfter(this.rows.at(-1), this.numbering);
  }

  protected buildRow(row: Row, index: number, isUnfolded: boolean): HTMLElement {
    return buildRow(row, index, isUnfolded);
  }

  protected markRow(element: HTMLElement, row: Row, problem: Text | undefined): void {
    const bitWrites = this.draft?.mayBeOn("bitWrites") === true;
    markRow(element, row, { wireOffset: this.wireOffset(row), problem: problem && inEditorLanguage(problem), bitWrites });
  }

  protected withEdit(row: Row, input: Input): Row {
    return withEdit(row, input, this.numbering);
  }

  protected findProblems(draft: Draft): (Text | undefined)[] {
    return rowProblems(this.rows, draft);
  }

  protected describe(problem: Text, index: number): string {
    return inEditorLanguage(rowError(this.rows[index], index, problem).text);
  }

  protected searched(row: Row): unknown[] {
    return [row.name, row.table, row.start, row.dataType, row.unit, this.wireOffset(row)];
  }

  protected tallyOf(shown: number): string {
    const points = this.rows.length;
    const empty = this.draft?.text("library") ? "onlyLibrary" : "empty";
    return points === 0 ? say(empty) : say(shown === points ? "tally" : "filtered", { shown, points });
  }

  private wireOffset(row: Row): number | undefined {
    const { numbering } = this;
    return numbering && parsed(() => wireOffsetOf(row, numbering));
  }
}
