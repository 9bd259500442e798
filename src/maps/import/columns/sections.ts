// Cuts a list into sections. A list may repeat its headings, as on each page of a manual, and with other columns.
import { quote, t } from "../../../text";
import type { ImportOptions, Role } from "../contract";
import type { Grid, SheetRow } from "../file/grid";
import { problem } from "../problems";
import { tableTitled } from "../words/tables";
import { withKindsByCells } from "./by-cells";
import { headingRowOf, looksLikeData } from "./heading-row";
import { columnsOf, headingsIn, withOffsetAsAddress, type Columns } from "./headings";
import { givenRoles, withGivenRoles } from "./roles";

interface Part {
  /** For a list without headings, a row with no cells on line 0. */
  readonly header: SheetRow;
  readonly rows: SheetRow[];
}

export interface Section extends Part {
  readonly columns: Columns;
  /** The indexes of the columns that the user said to ignore. Nothing in them is questioned. */
  readonly ignored: ReadonlySet<number>;
  readonly delimiter: string | undefined;
}

export interface List {
  /** The cells above the first headings. */
  readonly titles: readonly string[];
  readonly headingLine: number;
  /** At least one. */
  readonly sections: readonly Section[];
}

function isLaterHeader({ cells }: SheetRow): boolean {
  const { name, address } = cells.some((cell) => /^\d/.test(cell)) ? {} : columnsOf(withOffsetAsAddress(headingsIn(cells)));
  return name !== undefined && address !== undefined;
}

const wording = ({ cells }: SheetRow): string => cells.join("\n").toLowerCase().trimEnd();

function refuseMisquoted(row: SheetRow): void {
  if (!row.misquoted) return;
  const start = quote(row.cells.find((cell) => cell.includes('"')) ?? row.cells.filter(Boolean).at(-1));
  throw problem(t`Line ${row.line} has a quotation mark that is not closed where its cell ends, at ${start}`);
}

const isBase = (cell = ""): boolean => /^\(?(hex(adecimal)?|dec(imal)?|十六进制|16进制|十进制|10进制)\.?\)?$/i.test(cell);

/** A heading such as "Address" may span two columns, with "Hex" and "Dec" in the row below. */
function withSubheadings(grid: Grid, header: SheetRow): { grid: Grid; header: SheetRow } {
  const below = header.line > 0 ? grid.rows[grid.rows.indexOf(header) + 1] : undefined;
  if (!below?.cells.some(isBase) || looksLikeData(below)) return { grid, header };
  const cells = Array.from({ length: Math.max(header.cells.length, below.cells.length) }, (_, index) => {
    const [own = "", base] = [header.cells[index], below.cells[index]];
    return isBase(base) ? `${own || (header.cells[index - 1] ?? "")} ${base}`.trim() : own;
  });
  return { grid: { ...grid, rows: grid.rows.filter((row) => row !== below && row !== header) }, header: { ...header, cells } };
}

function partsOf({ name = "", rows }: Grid, first: SheetRow): Part[] {
  let part: Part = { header: first, rows: [] };
  const parts = [part];
  let title = tableTitled(name) && name;
  for (const row of rows) {
    const [only = "", another] = row.cells.filter(Boolean);
    const isTitle = !another && tableTitled(only) !== undefined;
    if (isTitle) title = only;
    if (row.line < first.line) continue;
    refuseMisquoted(row);
    // A repeated header starts no new section, so that what one page shows, such as hex addresses, holds for the next too.
    if (isTitle || wording(row) === wording(part.header)) continue;
    if (isLaterHeader(row)) parts.push((part = { header: row, rows: [] }));
    else part.rows.push({ ...row, title });
  }
  const filled = parts.filter((each) => each.rows.length > 0);
  return filled.length > 0 ? filled : parts.slice(0, 1);
}

function sectionOf({ header, rows }: Part, given: ReadonlyMap<number, Role>, delimiter: string | undefined): Section {
  const ignored = new Set([...given].flatMap(([index, role]) => (role === "ignore" ? index : [])));
  const headed = withGivenRoles(headingsIn(header.cells), given, header, rows);
  return { header, rows, delimiter, ignored, columns: columnsOf(withKindsByCells(headed, header.cells, rows, ignored)) };
}

/** The user's roles are for the first section, and for the columns of later ones that have the same place and heading. */
export function listOf(whole: Grid, options: ImportOptions): List {
  if (whole.rows.length === 0) throw problem(t`The file is empty`);
  const { grid, header: first } = withSubheadings(whole, headingRowOf(whole, options.headingLine) ?? { line: 0, cells: [] });
  const given = givenRoles(options, whole.rows);
  const parts = partsOf(grid, first);
  const givenFor = ({ header }: Part): Map<number, Role> =>
    new Map([...given].filter(([index]) => header.cells[index] === parts[0]?.header.cells[index]));
  return {
    titles: grid.rows.filter(({ line }) => line < first.line).flatMap(({ cells }) => cells.filter(Boolean)),
    headingLine: first.line,
    sections: parts.map((part) => sectionOf(part, givenFor(part), grid.delimiter)),
  };
}
