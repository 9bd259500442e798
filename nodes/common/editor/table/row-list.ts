import { asSameRow, identityOf, savedRows, tracked, type Row } from "./row-identity";

type Rows = readonly Row[];

/** For rows that name each other. */
export interface Ties {
  /** Notes which row names which. */
  tie(rows: Rows): Rows;
  /** Puts `edited` in the place of the row at `index`, and has the others follow. */
  withRow(rows: Rows, index: number, edited: Row): Rows;
}

const NO_TIES: Ties = { tie: (rows) => rows, withRow: (rows, index, edited) => rows.with(index, edited) };

const MOST_STEPS = 100;

/** The rows of a table in an open dialog, and the steps that can be undone. A change replaces rows, so the node's own are never touched. */
export class RowList {
  readonly saved: Rows;
  private present: Rows;
  private past: Rows[] = [];
  private future: Rows[] = [];
  /** The cell that is being typed in. All its keystrokes are one step. */
  private typing: { readonly row: unknown; readonly key: string } | undefined;

  constructor(
    saved: Rows,
    private readonly ties = NO_TIES,
  ) {
    this.saved = this.present = savedRows(saved);
  }

  get rows(): Rows {
    return this.present;
  }

  get canUndo(): boolean {
    return this.past.length > 0;
  }

  get canRedo(): boolean {
    return this.future.length > 0;
  }

  set(rows: Rows): void {
    this.past = [...this.past.slice(1 - MOST_STEPS), this.present];
    this.future = [];
    this.present = this.ties.tie(tracked(rows));
    this.typing = undefined;
  }

  /** `edited` is the row at `index` with another value for `key`. */
  edit(index: number, key: string, edited: Row): void {
    const row = identityOf(this.present[index] ?? {});
    if (this.typing?.row !== row || this.typing?.key !== key) this.set(this.present);
    this.typing = { row, key };
    this.present = this.ties.withRow(this.present, index, asSameRow(this.present[index] ?? {}, edited));
  }

  endTyping(): void {
    this.typing = undefined;
  }

  move(from: number, to: number): void {
    const row = this.present[from];
    if (row && from !== to) this.set(this.present.toSpliced(from, 1).toSpliced(to, 0, row));
  }

  /** Rewrites the rows of every step alike. After a new numbering, an undo must not bring back starts in the old one. */
  convert(convertRow: (row: Row) => Row): void {
    const converted = new Map<Row, Row>();
    const once = (row: Row): Row => converted.get(row) ?? (converted.set(row, convertRow(row)).get(row) as Row);
    const all = (rows: Rows): Rows => rows.map(once);
    [this.past, this.present, this.future] = [this.past.map(all), all(this.present), this.future.map(all)];
  }

  /** Gives the index of the first row that changed. */
  undo(): number | undefined {
    return this.step(this.past, this.future);
  }

  redo(): number | undefined {
    return this.step(this.future, this.past);
  }

  private step(from: Rows[], to: Rows[]): number | undefined {
    const [before, rows] = [this.present, from.pop()];
    if (!rows) return undefined;
    to.push(before);
    this.present = rows;
    this.typing = undefined;
    const index = rows.findIndex((row, each) => JSON.stringify(row) !== JSON.stringify(before[each]));
    return index < 0 ? rows.length - 1 : index;
  }
}
