// What the map's dialog shows of the chosen library device.
import { libraryDevice, libraryRows, type LibraryDevice } from "../../../src/maps/library";
import { tableOf } from "../../../src/maps/parse-point";
import { MOST_POINTS, type Row } from "../../../src/maps/types";
import { gridRow, headings, textCell } from "./elements";
import type { PointsTable } from "./points-table";
import { fromLibrary, nameOf, say } from "./saved-map";

const COLUMNS = ["name", "table", "wire", "dataType", "scale", "unit", ""];

function settingsOf({ line: { baudRate, parity, stopBits, unit } }: LibraryDevice): string {
  const known = [
    baudRate !== undefined && say("library.baudRate", { baudRate }),
    parity !== undefined && say(`library.parity.${parity}`),
    stopBits !== undefined && say(`library.stopBits.${stopBits}`),
    unit !== undefined && say("library.unit", { unit }),
  ].filter(Boolean);
  return known.length > 0 ? say("library.line", { settings: known.join(say("library.comma")) }) : say("library.noLine");
}

function factsOf(device: LibraryDevice): string {
  const { maxCount, pause } = device;
  const limits = [maxCount && say("library.maxCount", { maxCount }), pause && say("library.pause", { pause })];
  return [settingsOf(device), ...limits, say("library.untested")].filter(Boolean).join(" ");
}

const noteOf = ({ id, note }: LibraryDevice): string => (note ? say(`library.notes.${id}`) : "");

/** The device's facts and points. A point can be copied to the map's own rows, where it replaces the device's. */
export class LibraryView {
  readonly element = $('<div class="form-tips dcon-library">').hide();
  private device: LibraryDevice | undefined;

  constructor(private readonly table: PointsTable) {}

  update(library: unknown): void {
    const device = libraryDevice(library);
    if (device !== this.device) this.show(device);
    const { rows, numbering } = this.table;
    const own = new Set(rows.map(nameOf));
    for (const copy of this.element.find("button")) {
      const isReplaced = own.has(copy.dataset.name ?? "");
      copy.disabled = isReplaced || !numbering || rows.length >= MOST_POINTS;
      $(copy).text(say(isReplaced ? "library.replaced" : "library.copy"));
      $(copy).parent().toggleClass("dcon-replaced", isReplaced);
    }
  }

  private show(device: LibraryDevice | undefined): void {
    this.device = device;
    this.element.empty().toggle(device !== undefined);
    if (!device) return;
    const rows = libraryRows(device);
    const summary = $("<summary>").text(say("library.points", { points: rows.length, names: rows.map(nameOf).join(", ") }));
    const list = $('<div class="dcon-library-points">').append(rows.map((row) => this.build(row)));
    const texts = [factsOf(device), noteOf(device)].filter(Boolean).map((text) => $("<div>").text(text));
    this.element.append(texts, $("<details>").append(summary, headings(COLUMNS), list));
  }

  private build(row: Row): HTMLElement {
    const texts = [nameOf(row), say(`table.${tableOf(row)}`), row.start, row.dataType, row.scale, row.unit ?? ""];
    const copy = $('<button type="button" class="red-ui-button red-ui-button-small">')
      .attr("data-name", nameOf(row))
      .on("click", () => this.copy(row));
    return gridRow(...texts.map((text, index) => textCell(COLUMNS[index] ?? "", String(text))), ...copy.get());
  }

  private copy(row: Row): void {
    const { rows, numbering } = this.table;
    if (!numbering) return;
    this.table.replace([...rows, fromLibrary(row, numbering)], rows.length);
  }
}
