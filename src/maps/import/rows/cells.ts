import type { DconError } from "../../../errors";
import { excerpt, quote, t, type Text } from "../../../text";
import { input, parseNumber, refuse, shortText, type Field } from "../../../values";
import { titleOf } from "../columns/check";
import type { ColumnKind, Heading } from "../columns/headings";
import type { Section } from "../columns/sections";
import type { ImportOptions, WordKind } from "../contract";
import type { SheetRow } from "../file/grid";
import { asCode, isFilled, ungrouped } from "../words/spelling";
import { cellOf } from "./cell-of";
import type { Habits } from "./habits";

export interface Cell {
  readonly heading: string;
  readonly text: string;
}

export const shown = ({ heading, text }: Cell): Text => t`${quote(heading)} is ${quote(text)}`;

/** Called for each way in which a point differs from its row, or may be wrong. */
export interface Notes {
  changed(change: Text): void;
  check(doubt: Text): void;
  /** The row is taken without knowing this word. */
  unknown(kind: WordKind, word: string): void;
}

/** One row's cells by what they mean. Errors name a cell by the file's own heading. */
export class RowCells {
  constructor(
    readonly section: Section,
    readonly habits: Habits,
    readonly row: SheetRow,
    readonly options: ImportOptions,
  ) {}

  heading(kind: ColumnKind): string {
    const column = this.section.columns[kind];
    return column ? titleOf(column) : kind;
  }

  /** Whether the user gave a column this kind. */
  isGiven(kind: ColumnKind): boolean {
    return this.section.columns[kind]?.from === "user";
  }

  /** What the user says that a word of the list means. */
  meaningOf(kind: WordKind, word: string): string | undefined {
    const words = this.options.words?.[kind] ?? {};
    const key = Object.hasOwn(words, word) ? word : Object.keys(words).find((each) => each.toLowerCase() === word.toLowerCase());
    return key === undefined ? undefined : words[key];
  }

  field(kind: ColumnKind): Field {
    return input(excerpt(this.heading(kind)));
  }

  /** Empty if there is no such column, or only a dash in the cell. */
  text(kind: ColumnKind): string {
    return String(shortText(cellOf(this.section, this.row, kind), this.field(kind)));
  }

  /** The text of a cell that holds a number or a code. */
  code(kind: ColumnKind): string {
    return asCode(this.text(kind));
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

  /** `text` is the part of the cell that holds the number. */
  number(kind: ColumnKind, text = this.code(kind)): number | undefined {
    if (this.habits.pointsMayGroup && /^[+-]?[1-9]\d{0,2}\.\d{3}$/.test(text)) {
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
    if (delimiter === undefined) return false;
    if (header.line === 0) return delimiter === "," && cells.length > this.habits.usualWidth;
    if (cells.slice(header.cells.length).some(Boolean)) return true;
    const isCutInTwo = (index: number): boolean =>
      /^-?\d+$/.test(cells[index] ?? "") &&
      /^\d+$/.test(cells[index + 1] ?? "") &&
      (cells.length > header.cells.length || header.cells[index + 1] === "" || (columns.unit?.index === index + 1 && cells[index] === "0"));
    return delimiter === "," && [columns.address, columns.scale, columns.offset].some((column) => column && isCutInTwo(column.index));
  }

  private filledAmong(columns: readonly Heading[]): Cell[] {
    const cells = columns.map((column) => ({ heading: titleOf(column), text: this.row.cells[column.index] ?? "" }));
    return cells.filter(({ text }) => isFilled(text));
  }
}
