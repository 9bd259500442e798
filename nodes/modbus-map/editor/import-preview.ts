import type { Imported, ImportedPoint } from "../../../src/maps/import/contract";
import { TABLES } from "../../../src/maps/types";
import { showStart } from "../../../src/protocol/modbus-range";
import { VirtualList } from "../../common/editor/controls/virtual-list";
import { gridRow, headings, textCell } from "./elements";
import { calculationOf, mostTelling, typeOf, workedRow } from "./import-example";
import { say } from "./saved-map";

const CELLS: Record<string, (point: ImportedPoint) => string> = {
  name: ({ name }) => name,
  table: ({ table }) => say(`table.${table}`),
  wire: ({ start }) => String(start),
  reference: ({ start, table }) => showStart(start, "reference", TABLES[table]),
  dataType: typeOf,
  value: calculationOf,
  unit: ({ unit, texts = {} }) => unit ?? Object.values(texts).join(" · "),
  writable: ({ writable, readable }) => (readable === false ? say("import.words.meaning.write") : writable ? "✓" : ""),
};

/** What a list would add, and every problem in it. */
export class ImportPreview {
  readonly element = $('<div class="dcon-preview">').hide();
  private readonly problems = $('<div class="dcon-caption dcon-reason dcon-problems" tabindex="0">');
  private readonly example = $('<div class="dcon-caption dcon-worked" role="status">');
  private lines: readonly number[] = [];
  private readonly list: VirtualList;
  points: readonly ImportedPoint[] = [];
  /** The indexes of the points whose values may be wrong. */
  toCheck: ReadonlySet<number> = new Set();

  constructor() {
    const viewport = document.createElement("div");
    this.list = new VirtualList(viewport, (position) => {
      const point = this.points[position];
      const row = gridRow(...Object.entries(CELLS).map(([column, text]) => textCell(column, point ? text(point) : "")));
      row.classList.toggle("dcon-wrong", this.toCheck.has(position));
      row.addEventListener("click", () => this.workThrough(position));
      return row;
    });
    this.element.append(headings(Object.keys(CELLS)), viewport, this.example, this.problems);
  }

  show(imported: Imported | undefined): void {
    this.points = imported?.points ?? [];
    this.lines = imported?.lines ?? [];
    this.workThrough(mostTelling(this.points));
    const problems = imported?.problems ?? [];
    this.toCheck = new Set(problems.flatMap(({ point }) => point ?? []));
    this.element.toggle(imported !== undefined);
    this.list.show(this.points.length);
    // Those that wait for an answer come first, or they could be far down among rows that were left out.
    const ordered = problems.toSorted((a, b) => Number(a.point === undefined) - Number(b.point === undefined));
    const lines = ordered.map(({ line, message }) => $("<div>").text(`${say("import.line", { line })} ${message}`));
    this.problems
      .empty()
      .append(lines)
      .toggle(lines.length > 0);
  }

  private workThrough(index: number): void {
    const point = this.points[index];
    this.example.empty().append(point ? workedRow(point, this.lines[index] ?? 0) : []);
  }
}
