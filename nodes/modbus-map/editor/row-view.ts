import { tableOf } from "../../../src/maps/parse-point";
import { holdsBits, ROW_KEYS, TABLE_NAMES, takesWrites, type Row, type RowKey } from "../../../src/maps/types";
import { DATA_TYPES, WORD_ORDERS } from "../../../src/protocol/register-data";
import { isBlank } from "../../../src/values";
import { isEnv, parsed, toBoolean, toWord } from "../../common/editor/draft";
import { gridRow, textCell } from "./elements";
import { say } from "./saved-map";

type Input = HTMLInputElement | HTMLSelectElement;

export const COLUMNS = ["row", ...ROW_KEYS.flatMap((key) => (key === "start" ? [key, "wire"] : [key])), ""];

/** The first is the default. */
const CHOICES: Partial<Record<RowKey, readonly string[]>> = { table: TABLE_NAMES, dataType: DATA_TYPES, order: ["", ...WORD_ORDERS] };
const PLACEHOLDERS: Partial<Record<RowKey, string>> = { scale: "1", offset: "0" };

function applies(key: RowKey, row: Row): boolean {
  const table = parsed(() => tableOf(row));
  if (!table || isEnv(row.dataType) || ["name", "table", "start", "unit"].includes(key)) return true;
  if (key === "writable") return takesWrites(table) && isBlank(row.bit);
  if (holdsBits(table)) return false;
  const dataType = isBlank(row.dataType) ? "uint16" : toWord(row.dataType);
  if (key === "length") return dataType === "string";
  if (key === "bit") return dataType.endsWith("16");
  return key === "scale" || key === "offset" ? dataType !== "string" && isBlank(row.bit) : true;
}

/** A value that is not on offer, such as a variable, stays in the list. */
function select(key: RowKey, choices: readonly string[], saved: string): HTMLSelectElement {
  const element = document.createElement("select");
  const current = saved.trim() === "" ? choices[0] : (choices.find((choice) => toWord(choice) === toWord(saved)) ?? saved);
  for (const choice of choices) element.add(new Option(key === "table" ? say(`table.${choice}`) : choice || say("mapOrder"), choice));
  if (current && !choices.includes(current)) element.add(new Option(current, current));
  element.value = current ?? "";
  return element;
}

function inputFor(key: RowKey, row: Row): Input {
  const [choices, saved] = [CHOICES[key], String(row[key] ?? "")];
  if (choices) return select(key, choices, saved);
  const element = document.createElement("input");
  if (key !== "writable")
    return Object.assign(element, { type: "text", value: saved, placeholder: PLACEHOLDERS[key] ?? "", autocomplete: "off" });
  const state = isBlank(saved) ? false : toBoolean(saved);
  return Object.assign(element, { type: "checkbox", checked: state === true, indeterminate: state === undefined });
}

export function buildRow(row: Row, index: number): HTMLElement {
  const cells = ROW_KEYS.flatMap((key) => {
    const input = inputFor(key, row);
    input.dataset.column = key;
    input.ariaLabel = `${say(`column.${key}`)} ${index + 1}`;
    return key === "start" ? [input, textCell("wire", "")] : [input];
  });
  const number = $('<span class="dcon-aside">')
    .text(index + 1)
    .append('<i class="fa fa-warning"></i>');
  const remove = $(
    '<button type="button" class="red-ui-button red-ui-button-small" data-column="delete"><i class="fa fa-remove"></i></button>',
  );
  remove.attr({ title: say("action.delete"), "aria-label": `${say("action.delete")} ${index + 1}` });
  const element = gridRow(...number.get(), ...cells, ...remove.get());
  element.dataset.index = String(index);
  return element;
}

/** All that follows from the row's values. A cell that does not apply stays open while it holds something, so that it can be cleared. */
export function markRow(element: HTMLElement, row: Row, wireOffset: number | undefined, problem: string | undefined): void {
  $(element)
    .toggleClass("dcon-wrong", problem !== undefined)
    .attr("title", problem ?? null);
  $(element)
    .children('[data-column="wire"]')
    .text(wireOffset ?? "?");
  for (const input of element.querySelectorAll<Input>("input, select")) {
    const key = input.dataset.column as RowKey;
    input.disabled = !applies(key, row) && isBlank(row[key]) && input !== document.activeElement;
  }
}

/** The row with what the user put in one of its cells. A cell that is cleared leaves no key behind. */
export function withEdit(row: Row, input: Input): Row {
  const value = input instanceof HTMLInputElement && input.type === "checkbox" ? input.checked || "" : input.value;
  const edited: Row = { ...row, [input.dataset.column as RowKey]: value };
  // Their lists have no blank entry by which the user could clear them.
  const dropped = input.dataset.column === "table" && !applies("dataType", edited) ? ["dataType", "order"] : [];
  return Object.fromEntries(Object.entries(edited).filter(([key, each]) => each !== "" && !dropped.includes(key)));
}
