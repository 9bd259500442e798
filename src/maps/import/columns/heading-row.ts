// Finds the row of headings, also where the importer knows none of them, and with it a text file's separator.
import { t } from "../../../text";
import { DELIMITERS, rowsOf, withoutBlankEnd } from "../file/delimited";
import type { Grid, SheetRow } from "../file/grid";
import { problem } from "../problems";
import { looksLikeAddress } from "../words/spelling";
import { headingsIn, withOffsetAsAddress } from "./headings";

const MOST_TITLE_ROWS = 100;

const widthOf = ({ cells }: SheetRow): number => cells.filter(Boolean).length;
export const looksLikeData = (row: SheetRow): boolean => widthOf(row) > 1 && row.cells.some(looksLikeAddress);

interface Candidate {
  readonly row: SheetRow;
  /** How many of name, address and type it heads. */
  readonly essentials: number;
  readonly known: number;
}

function candidateOf(row: SheetRow): Candidate {
  const kinds = new Set(withOffsetAsAddress(headingsIn(row.cells)).map(({ kind }) => kind));
  return { row, essentials: (["name", "address", "type"] as const).filter((kind) => kinds.has(kind)).length, known: kinds.size };
}

/** The first row that names the three essential columns, or else the best of those that name two. */
function knownHeadings(rows: readonly SheetRow[]): Candidate | undefined {
  const candidates = rows.slice(0, MOST_TITLE_ROWS).map(candidateOf);
  const partial = candidates.filter(({ row, essentials }) => essentials === 2 && !looksLikeData(row));
  return candidates.find(({ essentials }) => essentials === 3) ?? partial.sort((a, b) => b.known - a.known)[0];
}

/** A row above the data that is about as wide as the data. Titles are narrower. */
function unknownHeadings(rows: readonly SheetRow[]): SheetRow | undefined {
  const widths = rows.filter(looksLikeData).map(widthOf);
  const usualWidth = widths.sort((a, b) => a - b)[widths.length >> 1] ?? 0;
  const wide = rows.filter((row) => widthOf(row) >= Math.max(2, 0.6 * usualWidth));
  const firstData = wide.findIndex(looksLikeData);
  const above = firstData < 0 ? wide.slice(0, 1) : wide.slice(0, firstData);
  return above.map(candidateOf).sort((a, b) => b.known - a.known || b.row.line - a.row.line)[0]?.row;
}

/** Nothing for a list without headings. */
export function headingRowOf({ rows }: Grid, givenLine: number | undefined): SheetRow | undefined {
  if (givenLine === undefined) return knownHeadings(rows)?.row ?? unknownHeadings(rows.slice(0, MOST_TITLE_ROWS));
  const row = rows.find(({ line }) => line === givenLine);
  if (!row && givenLine !== 0) throw problem(t`headingLine is ${givenLine}, but no row starts on that line`);
  return row;
}

/** How much the rows look like a register list. Known headings outweigh any number of rows. */
export function likenessToList(rows: readonly SheetRow[]): number {
  const top = rows.slice(0, MOST_TITLE_ROWS);
  return 2 * MOST_TITLE_ROWS * (knownHeadings(top)?.essentials ?? 0) + top.filter(looksLikeData).length;
}

/** Whether a sheet holds a list, and not a cover page or a table of changes. */
export function holdsList({ rows }: Grid): boolean {
  const heading = knownHeadings(rows)?.row;
  const address = heading && withOffsetAsAddress(headingsIn(heading.cells)).find(({ kind }) => kind === "address");
  return address !== undefined && rows.some(({ cells }) => looksLikeAddress(cells[address.index] ?? ""));
}

/** Cuts the text at the separator with which it looks most like a list. */
export function gridOf(whole: string): Grid {
  const text = withoutBlankEnd(whole);
  const tried = DELIMITERS.map((delimiter) => ({ delimiter, likeness: likenessToList(rowsOf(text, delimiter, MOST_TITLE_ROWS)) }));
  const { delimiter } = tried.reduce((best, each) => (each.likeness > best.likeness ? each : best));
  return { delimiter, rows: rowsOf(text, delimiter) };
}
