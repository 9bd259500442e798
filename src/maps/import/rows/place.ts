// Finds a row's table and wire offset. The table may be in a column, in the address, in a title above the row, or in the user's answer.
import { TABLE_SIZE } from "../../../protocol/modbus-range";
import { quote, t } from "../../../text";
import { parseInteger } from "../../../values";
import { holdsBits, TABLE_NAMES, type TableName } from "../../types";
import type { ListNumbering, Question } from "../contract";
import { problem, Unsettled, WordError } from "../problems";
import { yesOrNo } from "../words/spelling";
import { TABLE_OF_DIGIT, tablesNamed, tableTitled } from "../words/tables";
import { addressCellOf, type Address } from "./address";
import type { Notes, RowCells } from "./cells";

export interface Place {
  readonly table: TableName;
  readonly start: number;
  /** If the address is a range, such as 40001-40002. */
  readonly count: number | undefined;
  /** If the address has one, as 40001.3 has. */
  readonly bit: string | undefined;
  /** A column of the row names the table. */
  readonly isNamed: boolean;
}

const isReference = (numbering: ListNumbering | undefined): boolean => numbering === "reference" || numbering === "reference-0";
const digitOf = (table: TableName): string => Object.keys(TABLE_OF_DIGIT).find((digit) => TABLE_OF_DIGIT[digit] === table) ?? "";

/** The tables that the row's table and function columns allow. */
function tablesInColumns(cells: RowCells): readonly TableName[] {
  const kinds = (["table", "functionCode"] as const).filter((kind) => cells.habits.filled.has(kind));
  const kind = kinds.find((each) => cells.text(each) !== "") ?? kinds[0];
  if (!kind) return TABLE_NAMES;
  const word = cells.text(kind);
  const tables = tablesNamed(cells.meaningOf("table", word) ?? cells.code(kind), kind === "functionCode");
  const expected = t`holding, input, coil, discrete, or a function code such as FC3`;
  if (tables.length === 0) throw new WordError("table", word, cells.refuse(kind, expected).text);
  const coded = kind === "table" ? tablesNamed(cells.code("functionCode"), true) : [];
  if (coded.length > 0 && !tables.some((table) => coded.includes(table)))
    throw cells.refuse("functionCode", t`one for ${tables.join(", ")}`);
  return tables;
}

/** The table of a reference, by its first digit. A spreadsheet turns 00001 into 1, so a short number among references is a coil. */
function tableOfReference({ digits }: Address, { habits, options }: RowCells): TableName | undefined {
  // ioBroker counts on from 30001 past 39999, so its first digit tells nothing.
  if (habits.program === "ioBroker") return undefined;
  const isMixed = habits.referenceDigits.size > 1;
  // If a list is all 3xxxx and the user says "holding", one of the answers is wrong.
  if (!isMixed && (options.table || digits.length < 5)) return undefined;
  return TABLE_OF_DIGIT[digits.padStart(5, "0").charAt(0)];
}

/** Beside the hex offset 0x0000, another column may have the reference 30001. */
function tableOfOtherAddress(cells: RowCells, { digits, isHex }: Address): TableName | undefined {
  const isSame = (text: string): boolean => isHex && /^\d{5,6}$/.test(text) && Number(text.slice(1)) === Number(digits) + 1;
  return TABLE_OF_DIGIT[
    cells
      .rivals("address")
      .find(({ text }) => isSame(text))
      ?.text.charAt(0) ?? ""
  ];
}

/** VOLTTRON's driver reads what is writable from the coils and holding registers, and the rest from the inputs. */
function tableOfVolttron(cells: RowCells, isBool: boolean, notes: Notes): TableName {
  const isWritable = yesOrNo(cells.text("writable")) === true;
  const own = isBool ? (isWritable ? "coil" : "discrete") : isWritable ? "holding" : "input";
  const { table } = cells.options;
  if (!table || table === own || holdsBits(table) !== isBool) return own;
  notes.check(t`VOLTTRON reads this row from the table ${own}, not ${table}`);
  return table;
}

/** A stray column is too weak a hint to choose the table. But a row that it, or a title, puts in another table is left out. */
function refuseOtherTable(cells: RowCells, table: TableName): void {
  const { title = "" } = cells.row;
  const hints = [...cells.all("type"), ...cells.all("otherType")].map(({ text }) => ({ text, named: tablesNamed(text, false)[0] }));
  const other = [...hints, { text: title, named: tableTitled(title) }].find(({ named }) => named && named !== table);
  if (other) throw problem(t`it is listed as ${quote(other.text)}, but the table is ${table}. Import the list again for its table`);
}

/** For a row whose columns and address leave the table open. */
function openTable(cells: RowCells, isBool: boolean, notes: Notes): TableName | undefined {
  const { habits, options, row } = cells;
  if (habits.program === "VOLTTRON") return tableOfVolttron(cells, isBool, notes);
  const titled = tableTitled(row.title ?? "");
  const table = tablesNamed(cells.text("type"), false)[0] ?? (habits.titlesDiffer ? (titled ?? options.table) : (options.table ?? titled));
  if (table) refuseOtherTable(cells, table);
  return table;
}

/** References have five digits or six. ioBroker adds the offset to 40001 however large it is, so that 97601 is the offset 57600. */
function offsetOfReference(cells: RowCells, digits: string, table: TableName, first: number): number {
  const digit = digitOf(table);
  const padded = digits.padStart(5, "0");
  const countsOn = cells.habits.program === "ioBroker" && Number(digits) < 200_000;
  const fits = /^\d{5,6}$/.test(padded) && padded.startsWith(digit);
  // Among six-digit references, 10001 may be the coil 010001 that has lost its zero.
  const isUnclear = table === "discrete" && padded.length === 5 && cells.habits.hasSixDigitReferences && !cells.options.table;
  const offset = (countsOn ? Number(digits) - 10_000 * Number(digit) : fits && !isUnclear ? Number(padded.slice(1)) : NaN) - first;
  if (offset >= 0 && offset < TABLE_SIZE) return offset;
  const [five, six] = [`${digit}000${first}`, `${digit}0000${first}`];
  throw cells.refuse("address", t`a reference number from ${five} to ${digit}9999, or from ${six} to ${digit}${TABLE_SIZE - 1 + first}`);
}

function offsetOf(cells: RowCells, address: Address, table: TableName, numbering: ListNumbering): number {
  const first = numbering === "from-1" || numbering === "reference" ? 1 : 0;
  if (isReference(numbering) && !address.table) return offsetOfReference(cells, address.digits, table, first);
  return parseInteger(address.digits, cells.field("address"), first, TABLE_SIZE - 1 + first) - first;
}

export function placeOf(cells: RowCells, isBool: boolean, notes: Notes): Place {
  const { first, last, bit } = addressCellOf(cells, isBool);
  const { numbering: given } = cells.options;
  const numbering = first.isHex && given !== "from-1" ? "offset" : given;
  const allowed = tablesInColumns(cells);
  const addressed = first.table ?? (isReference(numbering) ? tableOfReference(first, cells) : tableOfOtherAddress(cells, first));
  const isNamed = allowed.length === 1;
  if (isNamed && first.table && first.table !== allowed[0]) throw cells.refuse("address", t`one for ${allowed.join()}`);
  if (!isNamed && addressed) refuseOtherTable(cells, addressed);
  const table = isNamed ? allowed[0] : (addressed ?? openTable(cells, isBool, notes));
  // Among references of several tables, a number that is none is a wrong row, and no reason to ask.
  if (!table && isReference(numbering) && cells.habits.referenceDigits.size > 1 && cells.habits.program !== "ioBroker")
    throw cells.refuse("address", t`a reference number that starts with 0, 1, 3 or 4`);
  if (!table || !numbering) throw new Unsettled([table ? [] : "table", numbering ? [] : "numbering"].flat() as Question[]);
  if (!allowed.includes(table)) throw cells.refuse("functionCode", t`one for ${table}`);
  const start = offsetOf(cells, first, table, numbering);
  return { table, start, bit, isNamed, count: last && offsetOf(cells, last, table, numbering) - start + 1 };
}
