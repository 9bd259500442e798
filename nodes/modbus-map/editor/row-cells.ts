// The inputs for a row's keys: which apply, how each is built, and what an edit does to the row.
import { tableOf, wireOffsetOf } from "../../../src/maps/parse-point";
import { holdsBits, POINT_TYPES, TABLE_NAMES, TABLES, takesWrites, type Row, type RowKey } from "../../../src/maps/types";
import { showStart, type Numbering } from "../../../src/protocol/modbus-range";
import { WORD_ORDERS } from "../../../src/protocol/register-data";
import { isBlank } from "../../../src/values";
import { isEnv, parsed, toBoolean, toWord } from "../../common/editor/draft";
import type { Input } from "../../common/editor/table/elements";
import { cellText, textsIn } from "./cell-text";
import { say } from "./saved-map";

/** The first is the default. */
const CHOICES: Partial<Record<RowKey, readonly string[]>> = { table: TABLE_NAMES, dataType: POINT_TYPES, order: ["", ...WORD_ORDERS] };
/** The keys that have a tick box, with their defaults. */
const FLAGS: Partial<Record<RowKey, boolean>> = { writable: false, readable: true };
const PLACEHOLDERS: Partial<Record<RowKey, string>> = { scale: "1", offset: "0", bits: "8-15" };
const ON_ANY_POINT: readonly RowKey[] = ["name", "table", "start", "unit", "readable", "group", "expect"];
const ON_ANY_REGISTER: readonly RowKey[] = ["dataType", "order", "noValue"];

export const keyOf = (input: HTMLElement): RowKey => input.dataset.column as RowKey;
export const hasBits = (row: Row): boolean => !isBlank(row.bit) || !isBlank(row.bits);

export function applies(key: RowKey, row: Row, bitWrites: boolean): boolean {
  const table = parsed(() => tableOf(row));
  if (!table || isEnv(row.dataType) || ON_ANY_POINT.includes(key)) return true;
  if (key === "writable") return takesWrites(table) && (bitWrites || !hasBits(row));
  if (holdsBits(table)) return key === "texts";
  const dataType = isBlank(row.dataType) ? "uint16" : toWord(row.dataType);
  if (ON_ANY_REGISTER.includes(key)) return true;
  if (key === "length") return dataType === "string";
  if (key === "texts") return dataType !== "string";
  if (key === "bit") return dataType.endsWith("16") && isBlank(row.bits);
  const isNumber = dataType !== "string" && isBlank(row.bit);
  if (key === "bits") return isNumber && !/float|64/.test(dataType);
  return isNumber && (takesWrites(table) || (key !== "min" && key !== "max"));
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

function bareInput(key: RowKey, row: Row): Input {
  const [choices, flag, saved] = [CHOICES[key], FLAGS[key], cellText(row[key])];
  if (choices) return select(key, choices, saved);
  if (key === "texts") return Object.assign(document.createElement("textarea"), { value: saved, placeholder: say("detail.sampleTexts") });
  const element = document.createElement("input");
  if (flag === undefined)
    return Object.assign(element, { type: "text", value: saved, placeholder: PLACEHOLDERS[key] ?? "", autocomplete: "off" });
  const state = isBlank(saved) ? flag : toBoolean(saved);
  return Object.assign(element, { type: "checkbox", checked: state === true, indeterminate: state === undefined });
}

export function inputFor(key: RowKey, row: Row, index: number): Input {
  const input = bareInput(key, row);
  input.dataset.column = key;
  input.ariaLabel = `${say(`column.${key}`)} ${index + 1}`;
  return input;
}

function valueIn(input: Input): unknown {
  if (input instanceof HTMLTextAreaElement) return textsIn(input.value);
  if (!(input instanceof HTMLInputElement) || input.type !== "checkbox") return input.value;
  return input.checked === FLAGS[keyOf(input)] ? "" : input.checked;
}

/** A reference's first digit names its table, so the start follows a new table and keeps its offset. */
function inTable(before: Row, edited: Row, numbering: Numbering | undefined): Row {
  const start = numbering === "reference" && parsed(() => showStart(wireOffsetOf(before, numbering), numbering, TABLES[tableOf(edited)]));
  // Their lists have no blank entry by which the user could clear them.
  const dropped = applies("dataType", edited, false) ? {} : { dataType: "", order: "" };
  return { ...edited, ...dropped, ...(start && { start }) };
}

/** The row with what the user put in one of its cells. A cell that is cleared leaves no key behind. */
export function withEdit(row: Row, input: Input, numbering: Numbering | undefined): Row {
  const changed: Row = { ...row, [keyOf(input)]: valueIn(input) };
  const edited = keyOf(input) === "table" ? inTable(row, changed, numbering) : changed;
  return Object.fromEntries(Object.entries(edited).filter(([, each]) => each !== ""));
}
