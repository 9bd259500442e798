import { readAddress } from "../../../src/protocol/address";
import { problemOfRow, type Line, type RowProblem } from "../../common/editor/device-problems";
import type { DeviceRow } from "../../common/editor/devices";
import type { Draft } from "../../common/editor/draft";
import { inEditorLanguage } from "../../common/editor/language";
import { labelOfNode } from "../../common/editor/red";
import type { Input } from "../../common/editor/table/elements";
import { nameOf } from "../../common/editor/table/row-identity";
import { RowList } from "../../common/editor/table/row-list";
import { RowTable } from "../../common/editor/table/row-table";
import { mapIdIn } from "../../common/simulated-map";
import { rowError } from "../devices/list";
import { ANY_UNIT } from "../devices/row";
import { MOST_DEVICES } from "../fields";
import { buildRow, COLUMNS, DETAIL_HEIGHT_PX, kindOptions, markRow, say, withEdit } from "./device-cells";
import { onSerialLine } from "./gateway";

export function problemsIn(rows: readonly DeviceRow[], bus: Draft): (RowProblem | undefined)[] {
  const line: Line = { transport: bus.get("transport"), baudRate: bus.get("baudRate") };
  return rows.map((_, index) => problemOfRow(rows, index, line));
}

/** The editable rows of a bus's list of devices. */
export class DevicesTable extends RowTable<RowProblem> {
  private readonly kinds = kindOptions();

  constructor(saved: readonly DeviceRow[]) {
    super(new RowList(saved), { say, columns: COLUMNS, mostRows: MOST_DEVICES, detailHeightPx: DETAIL_HEIGHT_PX });
    this.relist();
  }

  protected newRow(): DeviceRow {
    const taken = new Set(this.rows.map(({ address }) => readAddress(address)));
    const free = Array.from({ length: 255 }, (_, index) => index + 1).find((address) => !taken.has(address));
    return { name: "", address: String(free ?? ""), model: !this.draft || onSerialLine(this.draft) ? "auto" : ANY_UNIT };
  }

  protected buildRow(row: DeviceRow, index: number, isUnfolded: boolean): HTMLElement {
    return buildRow(row, index, isUnfolded, this.kinds);
  }

  protected markRow(element: HTMLElement, row: DeviceRow, problem: RowProblem | undefined): void {
    markRow(element, row, problem, this.draft);
  }

  protected withEdit(row: DeviceRow, input: Input): DeviceRow {
    return withEdit(row, input);
  }

  protected findProblems(draft: Draft): (RowProblem | undefined)[] {
    return problemsIn(this.rows, draft);
  }

  protected describe({ text }: RowProblem, row: number): string {
    return inEditorLanguage(rowError({ row, name: nameOf(this.rows[row] ?? {}) || undefined }, text).text);
  }

  protected searched({ name, address, model }: DeviceRow): unknown[] {
    const mapId = mapIdIn(model);
    return [name, address, mapId === undefined ? model : labelOfNode(mapId)];
  }

  protected tallyOf(shown: number): string {
    const devices = this.rows.length;
    return devices === 0 ? say("empty") : say(shown === devices ? "tally" : "filtered", { shown, devices });
  }
}
