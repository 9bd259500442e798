// A text file or one sheet of a workbook, as rows of cells.
import type { DconError } from "../../../errors";
import { t } from "../../../text";
import { MOST_LINES } from "../contract";
import { problem } from "../problems";

export interface SheetRow {
  /** Where it begins, from 1. */
  readonly line: number;
  readonly cells: readonly string[];
  /** Its quotation marks do not pair up, so that it may have swallowed the lines after it. */
  readonly misquoted?: boolean;
  /** The indexes of the cells that are merged with the one above, whose text they repeat. */
  readonly merged?: ReadonlySet<number>;
  /** The workbook hides it, by hand or by a filter. */
  readonly isHidden?: boolean;
  /** The last title above it that names a table. */
  readonly title?: string;
}

export interface Grid {
  /** A sheet's name. */
  readonly name?: string;
  /** A text file's separator. */
  readonly delimiter?: string;
  /** Without the blank ones. */
  readonly rows: readonly SheetRow[];
}

export const tidy = (cell: string): string =>
  cell
    .replace(/[\u200b\ufeff]/g, "")
    .replace(/[\s\p{Cc}]+/gu, " ")
    .trim();

export const tooManyLines = (): DconError => problem(t`The file has more than ${MOST_LINES} lines. Keep only the registers that you need`);
