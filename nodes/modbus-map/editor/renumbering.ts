import { tableOf, wireOffsetOf } from "../../../src/maps/parse-point";
import { TABLES, type Row } from "../../../src/maps/types";
import { showStart, type Numbering } from "../../../src/protocol/modbus-range";
import { parsed } from "../../common/editor/draft";
import { button } from "./elements";
import type { PointsTable } from "./points-table";
import { say } from "./saved-map";

/** Keeps every point on its register when the numbering changes, and says what it did. */
export class Renumbering {
  readonly element = $('<div class="form-tips" role="status">').hide();
  /** The rows for which the offer to keep the typed numbers stands. */
  private converted: readonly Row[] | undefined;

  constructor(
    private readonly table: PointsTable,
    private numbering: Numbering | undefined,
  ) {}

  /** `undefined` is a numbering that a variable gives. */
  follow(to: Numbering | undefined): void {
    const [from, before] = [this.numbering, this.table.rows];
    if (this.converted !== before) this.element.find("button").remove();
    if (to === from) return;
    this.numbering = to;
    this.element.empty().toggle(before.length > 0);
    if (!from || !to) return void this.element.text(say("renumber.unknown"));

    const moved = (row: Row): Row => ({ ...row, start: showStart(wireOffsetOf(row, from), to, TABLES[tableOf(row)]) });
    this.table.model.convert((row) => parsed(() => moved(row)) ?? row);
    const rows = (this.converted = this.table.rows);
    const left = rows.filter((row, index) => row === before[index]).length;
    const keep = button("keepTyped", "undo", () => {
      this.element.hide();
      this.table.replace(before);
    });
    this.element
      .text(`${say("renumber.done")} ${left > 0 ? say("renumber.left", { left }) : ""} `)
      .append(keep.addClass("red-ui-button-small"));
    this.table.showAll();
  }
}
