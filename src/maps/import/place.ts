import { DconError } from "../../errors";
import { parseStart } from "../../protocol/modbus-range";
import { quote, t } from "../../text";
import { TABLE_NAMES, TABLES, type TableName } from "../types";
import { problem, ungrouped, type RowCells } from "./cells";
import type { ImportOptions, Question } from "./contract";
import { tablesNamed, tableTitled } from "./words";

/** The file does not say which table or numbering it uses, so the user must be asked. */
export class Unsettled extends DconError {
  constructor(readonly needs: readonly Question[]) {
    const table = t`which table its registers are in. Give table: holding, input, coil or discrete`;
    const numbering = t`how its addresses count. Give numbering: offset (from 0, as on the wire) or reference (such as 40001)`;
    const sentences = needs.map((question) => t`The file does not say ${question === "table" ? table : numbering}`);
    super(
      "BAD_INPUT",
      sentences.reduce((first, second) => t`${first}. ${second}`),
    );
  }
}

interface Address {
  readonly text: string;
  readonly isHex: boolean;
}

function addressIn(text: string, cells: RowCells): Address {
  const hex = /^0x([\da-f]+)$|^([\da-f]+)h$/i.exec(text) ?? (cells.habits.hexAddresses ? /^([\da-f]+)$/i.exec(text) : null);
  if (hex) return { text: `0x${hex[1] ?? hex[2]}`, isHex: true };
  if (/^[1-9]\d{0,2}[.,]\d{3}$/.test(text)) throw cells.refuse("address", t`written without a separator for thousands`);
  if (cells.habits.someHexAddresses && /^0+[1-9]\d+$/.test(text))
    throw cells.refuse("address", t`written with 0x if it is hex, or without leading zeros if not`);
  // As a column that is formatted for numbers shows it: 40001.00.
  const digits = ungrouped(text).replace(/[.,]0{1,2}$/, "");
  if (!/^\d+$/.test(digits) || cells.habits.hexAddresses) throw cells.refuse("address", t`a whole number, or hex such as 0x10`);
  return { text: digits, isHex: false };
}

function possibleTables(cells: RowCells): readonly TableName[] {
  const kinds = (["table", "functionCode"] as const).filter((kind) => cells.habits.filled.has(kind));
  const kind = kinds.find((each) => cells.text(each) !== "") ?? kinds[0];
  if (!kind) return TABLE_NAMES;
  const tables = tablesNamed(cells.code(kind), kind === "functionCode");
  if (tables.length === 0) throw cells.refuse(kind, t`holding, input, coil, discrete, or a function code such as FC3`);
  const coded = kind === "table" ? tablesNamed(cells.code("functionCode"), true) : [];
  if (coded.length > 0 && !tables.some((table) => coded.includes(table)))
    throw cells.refuse("functionCode", t`one for ${tables.join(", ")}`);
  return tables;
}

/**
 * A title or a stray column is too weak a hint to choose the table. But a row that it puts in another table than the chosen one is left
 * out.
 */
function refuseOtherTable(cells: RowCells, table: TableName): void {
  const { title = "" } = cells.row;
  const hints = [...cells.rivals("type"), ...cells.all("otherType")].map(({ text }) => ({ text, named: tablesNamed(text, false)[0] }));
  const other = [...hints, { text: title, named: tableTitled(title) }].find(({ named }) => named && named !== table);
  if (other) throw problem(t`it is listed as ${quote(other.text)}, but the table is ${table}. Import the list again for its table`);
}

export interface Place {
  readonly table: TableName;
  readonly start: number;
  /** If the address is a range, such as 40001-40002. */
  readonly count: number | undefined;
}

export function placeOf(cells: RowCells, options: ImportOptions): Place {
  const [, from, to] = /^(\w+) ?[-~] ?(\w+)$/.exec(cells.code("address")) ?? [];
  const first = addressIn(from ?? cells.code("address"), cells);
  const last = to === undefined ? undefined : addressIn(to, cells);
  const tables = possibleTables(cells);
  const table = tables.length === 1 ? tables[0] : options.table;
  const numbering = first.isHex ? "offset" : options.numbering;
  if (!table || !numbering) throw new Unsettled([...(table ? [] : ["table" as const]), ...(numbering ? [] : ["numbering" as const])]);
  if (!tables.includes(table)) throw cells.refuse("functionCode", t`one for ${table}`);
  if (tables.length > 1) refuseOtherTable(cells, table);
  const offsetOf = ({ text }: Address): number => parseStart(text, cells.field("address"), numbering, TABLES[table]);
  return { table, start: offsetOf(first), count: last && offsetOf(last) - offsetOf(first) + 1 };
}
