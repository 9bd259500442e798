import { DconError } from "../../errors";
import { excerpt, quote, t, type Text } from "../../text";
import { input, parseNumber, refuse, shortText, type Field } from "../../values";
import type { ColumnKind, Heading } from "./headings";
import type { Section, SheetRow } from "./sheet";

export const problem = (text: Text): DconError => new DconError("BAD_INPUT", text);

/** Chinese keyboards type full-width digits, and manuals print a minus that is no hyphen. */
export const inAscii = (text: string): string => text.replace(/[\uff01-\uff5e]/g, (wide) => wide.normalize("NFKC")).replace(/[−–]/g, "-");

/** 40 001 and 40'001. Unlike a point or a comma, these never mark decimals. */
export const ungrouped = (text: string): string => (/^[+-]?\d{1,3}([ '’]\d{3})+([.,]\d+)?$/.test(text) ? text.replace(/[ '’]/g, "") : text);

const NOTHING = /^([-–—/]+|n\/?a|none|null|无)$/i;

/** Lists fill an empty cell with a dash or "n/a". */
export const isFilled = (text: string): boolean => text !== "" && !NOTHING.test(text);

/** The number in a cell, or undefined. It is for judging a whole column, where a cell that is no number is not an error. */
export function numberIn(text: string): number | undefined {
  const number = text === "" ? NaN : Number(ungrouped(inAscii(text).replace(/^'/, "")).replace(",", "."));
  return Number.isFinite(number) ? number : undefined;
}

/** What the column "scale" holds: numbers that multiply, numbers that multiply or divide, or numbers that may also be exponents. */
export type ScaleUse = "multipliers" | "factors" | "unclear";

/** What the column "offset" holds: numbers to add to the values, places within a block of registers, or either. */
export type OffsetUse = "values" | "positions" | "unclear";

/** The conventions that a whole section of a list follows, which decide how its single cells are read. */
export interface Habits {
  readonly hexAddresses: boolean;
  /** Some addresses are marked as hex, so 0010 may be one that has lost its 0x. */
  readonly someHexAddresses: boolean;
  /** The column "bit" is 0 in every row, so 0 may stand for a whole register. */
  readonly allBitsAreZero: boolean;
  /** The list writes decimals with commas, so 1.000 may be a thousand. */
  readonly decimalCommas: boolean;
  /** As in SunSpec, where -1 stands for 0.1 and a name for a register that holds the exponent. */
  readonly scalesAreExponents: boolean;
  readonly scales: ScaleUse;
  readonly offsets: OffsetUse;
  readonly firstDevice: string | undefined;
  /** The columns that have anything in them. */
  readonly filled: ReadonlySet<ColumnKind>;
}

export interface Cell {
  readonly heading: string;
  readonly text: string;
}

export const shown = ({ heading, text }: Cell): Text => t`${quote(heading)} is ${quote(text)}`;

export function cellOf({ columns }: Section, { cells }: SheetRow, kind: ColumnKind): string {
  const text = cells[columns[kind]?.index ?? -1] ?? "";
  return kind !== "name" && NOTHING.test(text) ? "" : text;
}

/** One row's cells by what they mean. Errors name a cell by the file's own heading. */
export class RowCells {
  constructor(
    readonly section: Section,
    readonly habits: Habits,
    readonly row: SheetRow,
  ) {}

  heading(kind: ColumnKind): string {
    return this.section.columns[kind]?.heading ?? kind;
  }

  field(kind: ColumnKind): Field {
    return input(excerpt(this.heading(kind)));
  }

  /** Empty if there is no such column, or only a dash in the cell. */
  text(kind: ColumnKind): string {
    return String(shortText(cellOf(this.section, this.row, kind), this.field(kind)));
  }

  /** The text of a cell that holds a number or a code, in ASCII, without the apostrophe by which spreadsheets keep leading zeros. */
  code(kind: ColumnKind): string {
    return inAscii(this.text(kind)).replace(/^'/, "");
  }

  /** The cells that are not empty, of all columns of this kind. */
  all(kind: ColumnKind): Cell[] {
    const column = this.section.columns[kind];
    return this.filledAmong(column ? [column, ...column.rivals] : []);
  }

  /** Like `all`, but without the cell that `text` gives. */
  rivals(kind: ColumnKind): Cell[] {
    return this.filledAmong(this.section.columns[kind]?.rivals ?? []);
  }

  number(kind: ColumnKind): number | undefined {
    const text = this.code(kind);
    if (this.habits.decimalCommas && /^[+-]?[1-9]\d{0,2}\.\d{3}$/.test(text)) {
      throw this.refuse(kind, t`written without a point, which could mean thousands or decimals here`);
    }
    return text === "" ? undefined : parseNumber(ungrouped(text), this.field(kind));
  }

  /** The cell with its heading, for a sentence. */
  shown(kind: ColumnKind): Text {
    return shown({ heading: this.heading(kind), text: this.text(kind) });
  }

  refuse(kind: ColumnKind, expected: Text): DconError {
    return refuse(this.field(kind), this.text(kind), expected);
  }

  /**
   * Whether the row's cells are out of line with the headings. In a comma-separated file an unquoted 0,1 is two cells, and moves all
   * after it.
   */
  get isShifted(): boolean {
    const { header, columns, delimiter } = this.section;
    const { cells } = this.row;
    if (cells.slice(header.cells.length).some(Boolean)) return true;
    const isCutInTwo = (index: number): boolean =>
      /^-?\d+$/.test(cells[index] ?? "") &&
      /^\d+$/.test(cells[index + 1] ?? "") &&
      (cells.length > header.cells.length || header.cells[index + 1] === "" || (columns.unit?.index === index + 1 && cells[index] === "0"));
    return delimiter === "," && [columns.address, columns.scale, columns.offset].some((column) => column && isCutInTwo(column.index));
  }

  private filledAmong(columns: readonly Heading[]): Cell[] {
    const cells = columns.map(({ index, heading }) => ({ heading, text: this.row.cells[index] ?? "" }));
    return cells.filter(({ text }) => isFilled(text));
  }
}
