// Cuts CSV, TSV and the tables of Markdown into cells.
import { parse } from "papaparse";
import { MOST_COLUMNS, MOST_LINES } from "../contract";
import { tidy, tooManyLines, type SheetRow } from "./grid";
import { withoutTextMark } from "./text-mark";

export const DELIMITERS = ["\t", ";", ",", "|"];

const occurrences = (text: string, part: string): number => text.split(part).length - 1;

/**
 * Many programs write a cell such as `"Auto" mode` as it is, though a quotation mark at a cell's start opens a quoted cell. This quotes
 * it properly. Between commas or semicolons a lone mark may be a quoted cell that has lost its end, so there the marks must pair up.
 */
function withStrayMarksQuoted(text: string, delimiter: string): string {
  const end = `${delimiter}\\n`;
  const quotedOrStray = new RegExp(`(?<![^${end}])(?:"[^"]*(?:""[^"]*)*" *(?![^${end}])|("[^${end}]*))`, "g");
  return text.replace(quotedOrStray, (cell, stray?: string) =>
    stray && (delimiter === "\t" || occurrences(stray, '"') % 2 === 0) ? `"${stray.replaceAll('"', '""')}"` : cell,
  );
}

/** Tells swallowed rows from prose: prose has a space after its commas, while a row has a bare number between two separators. */
function hasNumberCell(cells: readonly string[], delimiter: string): boolean {
  return cells.some((cell) => cell.split(delimiter).some((part) => /^\d\w*$/.test(part)));
}

/** Takes the marks off a cell that is all code or all bold. */
const withoutMarkdown = (cells: readonly string[]): string[] => cells.map((cell) => cell.trim().replace(/^(`|\*\*)([^`*]+)\1$/, "$2"));

/** The rows that are not blank, up to `most`. */
export function rowsOf(text: string, delimiter: string, most = Infinity): SheetRow[] {
  const rows: SheetRow[] = [];
  let line = 1;
  // A table of Markdown has a bar before its first column too.
  const unframed = delimiter === "|" && /^ *\| *:?-/m.test(text) ? text.replace(/^ *\|/gm, "") : text;
  parse<string[]>(withStrayMarksQuoted(unframed, delimiter), {
    delimiter,
    newline: "\n",
    step: ({ data, errors }, parser) => {
      const spanning = data.filter((cell) => cell.includes("\n"));
      const holdsRows = spanning.some((cell) => occurrences(cell, delimiter) >= Math.max(2, data.length - 1));
      const cells = (delimiter === "|" ? withoutMarkdown(data) : data).slice(0, MOST_COLUMNS).map(tidy).map(withoutTextMark);
      const isRule = delimiter === "|" && cells.every((cell) => /^[-:]*$/.test(cell));
      if (cells.some(Boolean) && !isRule)
        rows.push({ line, cells, misquoted: errors.length > 0 || (holdsRows && hasNumberCell(spanning, delimiter)) });
      line += 1 + occurrences(spanning.join(""), "\n");
      if (rows.length >= most) parser.abort();
    },
  });
  return rows;
}

/** Drops the blank rows at the end, since a spreadsheet saves every row that was ever formatted. Throws if too many lines remain. */
export function withoutBlankEnd(whole: string): string {
  const end = whole.indexOf("\n", whole.search(/(?<![\s,;])[\s,;]*$/));
  const text = end < 0 ? whole : whole.slice(0, end);
  if (occurrences(text, "\n") >= MOST_LINES) throw tooManyLines();
  return text;
}
