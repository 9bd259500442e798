import { parse } from "papaparse";
import { DconError } from "../../errors";
import { quote, t } from "../../text";
import { columnsOf, type Columns } from "./headings";
import { tableTitled } from "./words";

const DELIMITERS = ["\t", ";", ","];
/** A file has limits beside its size, which bound the time and memory that it takes. These leave room for blank lines between 2,000 rows. */
const MOST_LINES = 20_000;
const MOST_COLUMNS = 256;
const MOST_TITLE_ROWS = 100;

export interface SheetRow {
  /** Where it begins, from 1. */
  readonly line: number;
  readonly cells: readonly string[];
  /** Its quotation marks do not pair up, so that it may have swallowed the lines after it. */
  readonly misquoted: boolean;
  /** The last title above it that names a table. */
  readonly title?: string;
}

export interface Section {
  readonly header: SheetRow;
  readonly columns: Columns;
  readonly delimiter: string;
  readonly rows: SheetRow[];
}

const occurrences = (text: string, part: string): number => text.split(part).length - 1;
const tidy = (cell: string): string =>
  cell
    .replace(/[\u200b\ufeff]/g, "")
    .replace(/[\s\p{Cc}]+/gu, " ")
    .trim();

/** The rows that are not blank, up to `most`. */
function rowsOf(text: string, delimiter: string, most = Infinity): SheetRow[] {
  const rows: SheetRow[] = [];
  let line = 1;
  parse<string[]>(text, {
    delimiter,
    newline: "\n",
    step: ({ data, errors }, parser) => {
      const spanning = data.filter((cell) => cell.includes("\n"));
      const holdsRows = spanning.some((cell) => occurrences(cell, delimiter) >= Math.max(2, data.length - 1));
      const cells = data.slice(0, MOST_COLUMNS).map(tidy);
      if (cells.some(Boolean))
        rows.push({ line, cells, misquoted: errors.length > 0 || (holdsRows && hasNumberCell(spanning, delimiter)) });
      line += 1 + occurrences(spanning.join(""), "\n");
      if (rows.length >= most) parser.abort();
    },
  });
  return rows;
}

/** Tells swallowed rows from prose: prose has a space after its commas, while a row has a bare number between two separators. */
function hasNumberCell(cells: readonly string[], delimiter: string): boolean {
  return cells.some((cell) => cell.split(delimiter).some((part) => /^\d\w*$/.test(part)));
}

const essentials = ({ name, address, type }: Columns): number => [name, address, type].filter(Boolean).length;
const score = (columns: Columns): number => 100 * essentials(columns) + Object.keys(columns).length;

function findHeader(text: string): Omit<Section, "rows"> {
  const candidates = DELIMITERS.flatMap((delimiter) =>
    rowsOf(text, delimiter, MOST_TITLE_ROWS).map((header) => ({ header, delimiter, columns: columnsOf(header.cells) })),
  );
  const complete = candidates.filter(({ columns }) => essentials(columns) === 3).sort((a, b) => a.header.line - b.header.line);
  const best = complete[0] ?? candidates.sort((a, b) => score(b.columns) - score(a.columns))[0];
  if (!best) throw new DconError("BAD_INPUT", t`The file is empty`);
  return best;
}

/** A list may repeat its header, as on each page of a manual, and with other columns. */
function laterHeader({ cells }: SheetRow): Columns | undefined {
  const columns = cells.some((cell) => /^\d/.test(cell)) ? {} : columnsOf(cells);
  return columns.name && columns.address ? columns : undefined;
}

const wording = ({ cells }: SheetRow): string => cells.join("\n").toLowerCase().trimEnd();

/** Drops the blank rows at the end, since a spreadsheet saves every row that was ever formatted. */
function withoutBlankEnd(text: string): string {
  const blankFrom = text.search(/(?<![\s,;])[\s,;]*$/);
  const end = text.indexOf("\n", blankFrom);
  return end < 0 ? text : text.slice(0, end);
}

/** The rows under each header. The cells above the first are titles. */
export function sheetOf(whole: string): { readonly titles: string[]; readonly sections: Section[] } {
  const text = withoutBlankEnd(whole);
  if (occurrences(text, "\n") >= MOST_LINES) {
    throw new DconError("BAD_INPUT", t`The file has more than ${MOST_LINES} lines. Keep only the registers that you need`);
  }
  const titles: string[] = [];
  let section: Section = { ...findHeader(text), rows: [] };
  const { header: first, delimiter } = section;
  const sections = [section];
  let title: string | undefined;
  for (const row of rowsOf(text, delimiter)) {
    const [only = "", another] = row.cells.filter(Boolean);
    if (!another && tableTitled(only)) title = only;
    if (row.line < first.line) {
      titles.push(...row.cells.filter(Boolean));
      continue;
    }
    if (row.misquoted) {
      const start = quote(row.cells.find((cell) => cell.includes('"')) ?? row.cells.filter(Boolean).at(-1));
      throw new DconError("BAD_INPUT", t`Line ${row.line} has a quotation mark that is not closed where its cell ends, at ${start}`);
    }
    // A repeated header starts no new section, so that what one page shows, such as hex addresses, holds for the next too.
    if (wording(row) === wording(section.header)) continue;
    const columns = laterHeader(row);
    if (columns) sections.push((section = { header: row, columns, delimiter, rows: [] }));
    else section.rows.push({ ...row, title });
  }
  return { titles, sections };
}
