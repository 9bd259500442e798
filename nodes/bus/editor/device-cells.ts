// One row of the table of devices: its inputs, and what an edit does to the row.
import { hex, readAddress } from "../../../src/protocol/address";
import { isBlank, isRecord } from "../../../src/values";
import { modelOptions } from "../../common/editor/controls/model";
import { selectWidget, type Option } from "../../common/editor/controls/select";
import type { RowProblem } from "../../common/editor/device-problems";
import type { DeviceRow } from "../../common/editor/devices";
import { parsed, toBoolean, type Draft } from "../../common/editor/draft";
import { anyModel } from "../../common/editor/fields/choice";
import { inEditorLanguage } from "../../common/editor/language";
import { translate, type Translate } from "../../common/editor/red";
import { framedRow, INPUTS, markFrame, textCell, type Input } from "../../common/editor/table/elements";
import { ANY_UNIT } from "../devices/row";
import { mapOptions } from "./maps";

export const say: Translate = (key, values) => translate(`node.devices.${key}`, values);

export const COLUMNS = ["row", "", "name", "address", "", "model", "fitted", ""];
export const DETAIL_HEIGHT_PX = 140;

const FOLDED_KEYS = ["timeout", "retries", "pause", "baudRate", "checksum", "keep"];
/** The keys for which a blank cell means the bus's field of the same name. */
const FROM_BUS = ["timeout", "retries", "baudRate"];

const textOf = (value: unknown): string => (typeof value === "object" && value !== null ? JSON.stringify(value) : String(value ?? ""));

/** Beside its tick box, `fitted` has a text box for a variable. */
const variableOf = (fitted: unknown): string => (toBoolean(fitted) === undefined ? textOf(fitted) : "");

export function kindOptions(): Option[] {
  const plain = ["auto", ANY_UNIT].map((value) => ({ value, label: say(`kind.${value}`) }));
  return [...plain, ...mapOptions(({ z }) => !z), ...modelOptions(anyModel)];
}

function textInput(text: string, placeholder = ""): JQuery {
  return $('<input type="text" autocomplete="off">').attr({ placeholder }).val(text);
}

/** A drop-down list, and beside it the text box for what it does not offer. */
function choiceCell(saved: string, options: Option[], typedLabel?: string): JQuery {
  const cell = $('<span class="dcon-choice">');
  const { read, update } = selectWidget($("<select>").appendTo(cell), saved, () => options, typedLabel);
  return cell.data({ read }).on("input", "select", () => update());
}

function checksumCell(saved: unknown): JQuery {
  const options = ["", "true", "false"].map((value) => ({ value, label: say(`checksum.${value || "blank"}`) }));
  return choiceCell(textOf(toBoolean(saved) ?? saved), options);
}

/** Names the inputs of a cell, for the table and for a screen reader. */
function keyed(key: string, cell: JQuery, index: number): JQuery {
  cell
    .find(INPUTS)
    .addBack(INPUTS)
    .attr({ "data-column": key, "aria-label": `${say(`column.${key}`)} ${index + 1}` });
  return cell;
}

function buildDetail(row: DeviceRow, index: number): JQuery {
  const special: Partial<Record<string, JQuery>> = {
    checksum: checksumCell(row.checksum),
    fitted: textInput(variableOf(row.fitted), "${ENV_VAR}"),
    keep: $("<textarea>").attr("placeholder", '{ "type": "0D" }').val(textOf(row.keep)),
  };
  const labelled = (key: string): JQuery =>
    $("<label>")
      .attr({ "data-key": key, title: say(`detail.${key}`) })
      .append(
        $("<span>").text(say(key === "fitted" ? "fittedIf" : `column.${key}`)),
        keyed(key, special[key] ?? textInput(textOf(row[key])), index),
      );
  const help = $('<span class="dcon-aside">').text(say("detail.blank"));
  return $('<div class="dcon-row-detail">')
    .append(FOLDED_KEYS.toSpliced(-1, 0, "fitted").map(labelled), $('<div class="dcon-detail-foot">').append(help))
    .on("focusin", INPUTS, ({ target }) => help.text(say(`detail.${target.dataset.column}`)));
}

export function buildRow(row: DeviceRow, index: number, isUnfolded: boolean, kinds: Option[]): HTMLElement {
  const cells = [
    keyed("name", textInput(textOf(row.name)), index),
    keyed("address", textInput(textOf(row.address)), index),
    $(textCell("hex", "")).addClass("dcon-aside"),
    keyed("model", choiceCell(textOf(row.model).trim() || "auto", kinds, say("kind.typed")), index),
    keyed("fitted", $('<input type="checkbox">'), index),
  ];
  return framedRow(
    say,
    index,
    cells.flatMap((cell) => cell.get()),
    isUnfolded ? buildDetail(row, index) : undefined,
  );
}

export function markRow(element: HTMLElement, row: DeviceRow, problem: RowProblem | undefined, bus: Draft | undefined): void {
  const [address, fitted] = [readAddress(row.address), isBlank(row.fitted) || toBoolean(row.fitted)];
  const folded = [...FOLDED_KEYS.filter((key) => !isBlank(row[key])), ...(fitted === undefined ? ["fitted"] : [])];
  const cell = (key: string): JQuery => $(element).find(`[data-column="${key}"]`);
  markFrame(
    say,
    element,
    problem && inEditorLanguage(problem.text),
    folded.map((key) => [key, textOf(row[key])]),
  );
  $(element)
    .toggleClass("dcon-not-fitted", fitted === false)
    .find("[aria-invalid]")
    .removeAttr("aria-invalid");
  // A key that is folded away is pointed out by the button that unfolds it.
  if (problem?.key) (cell(problem.key).length > 0 ? cell(problem.key) : cell("more")).attr("aria-invalid", "true");
  cell("hex").text(address === undefined ? "" : `${hex(address)}h`);
  cell("fitted")
    .filter(":checkbox")
    .prop({ checked: fitted === true, indeterminate: fitted === undefined });
  cell("fitted").filter(":text:not(:focus)").val(variableOf(row.fitted));
  for (const key of FROM_BUS) cell(key).attr("placeholder", bus?.text(key) ?? "");
  // A cell may be too narrow for its text.
  for (const key of ["name", "address"]) cell(key).attr("title", problem ? null : textOf(row[key]));
}

function valueIn(input: Input): unknown {
  if (input instanceof HTMLInputElement && input.type === "checkbox") return input.checked && "";
  const text: string = $(input).closest(".dcon-choice").data("read")?.() ?? input.value;
  if (input.dataset.column === "checksum") return toBoolean(text) ?? text;
  const kept: unknown = input.dataset.column === "keep" ? parsed(() => JSON.parse(text)) : undefined;
  return isRecord(kept) ? kept : text;
}

/** A cell that is cleared leaves no key behind. */
export function withEdit(row: DeviceRow, input: Input): DeviceRow {
  const [key = "", value] = [input.dataset.column, valueIn(input)];
  return Object.fromEntries(Object.entries({ ...row, [key]: value }).filter(([, each]) => each !== ""));
}
