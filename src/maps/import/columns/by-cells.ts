// Tells a column's kind by its cells, where its heading is unknown or misleads. "Type" may hold tables, and VOLTTRON's "Modbus Register"
// holds types. Numbers alone never make a column a length or an offset, and a scale only if it has no heading and nothing but powers of ten.
import type { SheetRow } from "../file/grid";
import { accessNamed } from "../words/access";
import { formulaIn } from "../words/formula";
import { scaleIn } from "../words/scales";
import { asCode, isFilled, looksLikeAddress, numberIn, plain } from "../words/spelling";
import { tablesNamed } from "../words/tables";
import { textsIn } from "../words/texts";
import { typeNamed } from "../words/types";
import { isCommonUnit } from "../words/units";
import { looksLikeData } from "./heading-row";
import { saysFineness, UNUSUAL_RANK, withOffsetAsAddress, type ColumnKind, type Heading } from "./headings";

/** Fewer rows than this do not show which column has the addresses or the names. */
const FEWEST_ROWS = 3;
const MOST_ROWS = 2000;

type Cells = readonly string[];

const shareOf = (cells: Cells, fits: (text: string) => unknown): number => cells.filter(fits).length / Math.max(1, cells.length);
const holdsTypes = (cells: Cells): boolean => shareOf(cells, (text) => typeNamed(asCode(text))) > 0.5;
const holdsUnits = (cells: Cells): boolean =>
  cells.some(isCommonUnit) && shareOf(cells, (text) => isCommonUnit(text) || textsIn(text, 1)) > 0.5;
const holdsNumbers = (cells: Cells): boolean => shareOf(cells, (text) => numberIn(text) !== undefined) > 0.5;
export const holdsFormulas = (cells: Cells): boolean => shareOf(cells, formulaIn) > 0.5;

/** A column of "Input" alone may tell a direction, and one of "DI" a kind of terminal. */
function holdsTables(cells: Cells): boolean {
  return shareOf(cells, (text) => tablesNamed(text, false).length) > 0.9 && cells.some((text) => !/^(input|di)$/i.test(text));
}

/** A column of "W" alone may hold watts. */
const holdsAccess = (cells: Cells): boolean => shareOf(cells, accessNamed) > 0.9 && cells.some((text) => text !== "W");

function holdsScales(cells: Cells): boolean {
  return (
    shareOf(cells.map(asCode), (text) => ((scale) => !("number" in scale) || numberIn(scale.number) !== undefined)(scaleIn(text))) > 0.5
  );
}

/** "Precision" holds a number of decimals if it has 0 or 2, and a step if it has 0.1 or 10. */
const countsDigits = (cells: Cells): boolean => cells.every((text) => /^[0-6]$/.test(text)) && cells.some((text) => text !== "1");

/** The kind that the cells show, if the heading's is wrong. `null` is none. */
function correctedKind({ kind, heading }: Heading, cells: Cells): ColumnKind | null {
  if (cells.length === 0) return kind;
  const isAboutType = kind === "type" || kind === "otherType" || kind === "table";
  if (isAboutType && holdsTables(cells)) return "table";
  if (isAboutType && holdsAccess(cells)) return "access";
  if (kind === "table" && holdsTypes(cells)) return "type";
  if (kind === "address" && !cells.some((text) => /^\W?\d/.test(text) || looksLikeAddress(text))) return null;
  if (kind === "lastAddress" && shareOf(cells, looksLikeAddress) <= 0.5) return null;
  if (kind === "functionCode" && plain(heading) === "function" && !cells.some((text) => tablesNamed(text, true).length)) return null;
  if (kind === "unclearScale" && /precision|精度/i.test(heading) && countsDigits(cells)) return "decimals";
  if (kind === "formula" && holdsNumbers(cells)) return "unclearScale";
  return kind;
}

/** Row numbers are distinct whole numbers too. */
const numbersRows = (cells: Cells): boolean => Number(cells[0]) <= 1 && cells.every((text, row) => Number(text) === Number(cells[0]) + row);

/** The kinds of a section's columns, as they are worked out. */
class Sorting {
  readonly cells: readonly Cells[];
  private readonly rows: number;

  constructor(
    public found: Heading[],
    private readonly headings: Cells,
    rows: readonly SheetRow[],
    private readonly ignored: ReadonlySet<number>,
  ) {
    const data = rows.filter(looksLikeData).slice(0, MOST_ROWS);
    const width = Math.max(0, ...data.map(({ cells }) => cells.length));
    this.rows = data.length;
    this.cells = Array.from({ length: width }, (_, index) => data.map(({ cells }) => cells[index] ?? "").filter(isFilled));
  }

  get lacksHeadings(): boolean {
    return this.headings.length === 0;
  }

  cellsOf = ({ index }: { index: number }): Cells => this.cells[index] ?? [];
  ofKind = (kind: ColumnKind): Heading[] => this.found.filter((each) => each.kind === kind);

  /** The indexes of the columns that have no kind, or one of these kinds without being the first choice for it. */
  spare(...kinds: ColumnKind[]): number[] {
    const isSpare = (each: Heading): boolean =>
      !each.from && kinds.includes(each.kind) && (each.kind === "otherType" || this.ofKind(each.kind).some(({ rank }) => rank < each.rank));
    return [...this.cells.keys()].filter(
      (index) => !this.ignored.has(index) && this.found.every((each) => each.index !== index || isSpare(each)),
    );
  }

  set(index: number | undefined, kind: ColumnKind, rank = UNUSUAL_RANK + 1): void {
    if (index === undefined) return;
    const heading: Heading = { index, heading: this.headings[index] ?? "", kind, rank, from: "cells" };
    this.found = [...this.found.filter((each) => each.index !== index), heading];
  }

  /** Gives the kind to a spare column, if none has it yet and exactly one fits. */
  seek(kind: ColumnKind, fits: (cells: Cells) => boolean): void {
    if (this.ofKind(kind).length > 0) return;
    const [only, another] = this.spare("otherType").filter((index) => fits(this.cellsOf({ index })));
    if (another === undefined) this.set(only, kind);
  }

  /** Gives the kind to the column that scores highest, if none has it yet and any scores at all. */
  seekBest(kind: ColumnKind, among: readonly number[], score: (cells: Cells) => number): void {
    if (this.ofKind(kind).length > 0) return;
    const scores = among.map((index) => score(this.cellsOf({ index })));
    if (Math.max(...scores) > 0) this.set(among[scores.indexOf(Math.max(...scores))], kind);
  }

  /** Whether most rows have a cell of their own. */
  tellsRowsApart = (cells: Cells): boolean => this.rows >= FEWEST_ROWS && new Set(cells).size > 0.5 * this.rows;
}

/** Of several columns about a type, the one whose cells name types is taken. */
function findTypes(sorting: Sorting): void {
  const headed = sorting.ofKind("type");
  if (headed.some(({ from }) => from === "user")) return;
  const [best] = headed.toSorted((a, b) => a.rank - b.rank);
  if (!best) return sorting.seek("type", holdsTypes);
  if (sorting.cellsOf(best).some((text) => typeNamed(asCode(text)))) return;
  const better = headed.find((each) => holdsTypes(sorting.cellsOf(each)));
  sorting.set(better?.index, "type", -1);
}

function holdsPowersOfTen(cells: Cells): boolean {
  const isPower = (text: string): boolean => /^(10*|0[.,]0*1)$/.test(text);
  return new Set(cells.filter(isPower)).size >= 3 && shareOf(cells, isPower) > 0.9;
}

/** With no column "scale", one such as "Gain" or "Resolution" holds the scales. What they mean is always asked. */
function findScales(sorting: Sorting): void {
  if (sorting.ofKind("scale").length > 0) return;
  const fitting = sorting.ofKind("unclearScale").filter((each) => !each.heading.includes("%") && holdsScales(sorting.cellsOf(each)));
  sorting.set((fitting.find(({ heading }) => !saysFineness(heading)) ?? fitting[0])?.index, "scale");
  if (sorting.lacksHeadings) sorting.seek("scale", holdsPowersOfTen);
}

/** `headed` has the kinds that the headings and the user give. The user's stay as they are. */
export function withKindsByCells(
  headed: readonly Heading[],
  headings: Cells,
  rows: readonly SheetRow[],
  ignored: ReadonlySet<number>,
): Heading[] {
  const sorting = new Sorting([...headed], headings, rows, ignored);
  sorting.found = withOffsetAsAddress(
    headed.flatMap((each) => {
      const kind = each.from ? each.kind : correctedKind(each, sorting.cellsOf(each));
      return kind === null ? [] : kind === each.kind ? each : { ...each, kind, rank: UNUSUAL_RANK + 1 + each.index };
    }),
  );
  findTypes(sorting);
  findScales(sorting);
  sorting.seek("table", holdsTables);
  sorting.seek("access", holdsAccess);
  sorting.seek("unit", holdsUnits);
  sorting.seek("bit", (cells) => cells.length > 0 && cells.every((text) => /^bit ?\d+( ?[-~] ?(bit ?)?\d+)?$/i.test(text)));
  const isWhole = (text: string): boolean => looksLikeAddress(text) && !/[.,]/.test(text);
  sorting.seek("address", (cells) => sorting.tellsRowsApart(cells) && shareOf(cells, isWhole) > 0.9 && !numbersRows(cells));
  const isWords = (text: string): boolean => /\p{L}/u.test(text) && !looksLikeAddress(text);
  // Remarks differ from row to row too, but names come before them.
  sorting.seekBest("name", sorting.spare(), (cells) => Number(sorting.tellsRowsApart(cells) && shareOf(cells, isWords) > 0.9));
  sorting.seekBest("texts", sorting.spare("name"), (cells) => cells.filter((text) => textsIn(text, 2)).length);
  return sorting.found;
}
