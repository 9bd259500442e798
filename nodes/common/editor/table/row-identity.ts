// Nodes name a map's points and a bus's devices. To follow a rename, the dialog must know which row is which while names change:
//
//   saved      a at 0, b at 1     a write node has a ticked
//   edited     b at 0, a at 1     the first row was saved as a, so the node now gets b, and still writes register 0
//
// A row carries that knowledge under a symbol, which a copy keeps and JSON leaves out.

export type Row = Readonly<Record<string, unknown>>;

/** One object for a row, through all its edits. */
interface Identity {
  /** The name by which nodes know the row. Absent for a new one. */
  knownAs?: string;
}

const IDENTITY = Symbol("identity");

type TrackedRow = Row & { readonly [IDENTITY]?: Identity };

/** New names by old ones. */
export type Renames = ReadonlyMap<string, string>;

export const nameOf = (row: { readonly name?: unknown }): string => String(row.name ?? "").trim();
export const identityOf = (row: TrackedRow): Identity | undefined => row[IDENTITY];
export const knownAs = (row: Row): string | undefined => identityOf(row)?.knownAs;

/** Each key that just one row has, with that row. */
export function uniqueBy(rows: readonly Row[], keyOf: (row: Row) => string | undefined): Map<string, Row> {
  const counts = new Map<string | undefined, number>();
  for (const key of rows.map(keyOf)) counts.set(key, (counts.get(key) ?? 0) + 1);
  return new Map(rows.flatMap((row) => (keyOf(row) && counts.get(keyOf(row)) === 1 ? [[keyOf(row) ?? "", row] as const] : [])));
}

/** The rows of a dialog that opens. A rename that an earlier save could not pass on is still pending in them. */
export function savedRows(rows: readonly Row[]): Row[] {
  return rows.map((row) => ({ ...row, [IDENTITY]: { knownAs: knownAs(row) ?? nameOf(row) } }));
}

/** Gives each new row an identity. */
export function tracked(rows: readonly Row[]): Row[] {
  return rows.map((row) => (identityOf(row) ? row : { ...row, [IDENTITY]: {} }));
}

/** `edited`, as the row that `before` was. */
export const asSameRow = (before: Row, edited: Row): Row => ({ ...edited, [IDENTITY]: identityOf(before) });

/**
 * What the nodes must call the rows that were `saved`. While a name is blank or repeated, there is nothing yet to follow. If a renamed
 * row has taken the name of a deleted one, that name becomes `deleted(name)`, so that no node passes from the one row to the other.
 */
export function renamesBetween(saved: readonly Row[], rows: readonly Row[], deleted: (name: string) => string): Renames | undefined {
  if (uniqueBy(rows, nameOf).size < rows.length) return undefined;
  const [before, kept] = [uniqueBy(saved, knownAs), new Set(rows.map(knownAs))];
  const renames = new Map<string, string>();
  for (const row of rows) {
    const [from = "", to] = [knownAs(row), nameOf(row)];
    if (from === to || !before.has(from)) continue;
    renames.set(from, to);
    if (before.has(to) && !kept.has(to)) renames.set(to, deleted(to));
  }
  return renames;
}

/** The rows whose name was another row's, which is still there or which they have displaced by a rename. */
export function withOthersNames(rows: readonly Row[], renames: Renames): Row[] {
  return rows.filter((row) => renames.has(nameOf(row)));
}

/** Records that the nodes now know each row by this name. */
export function noteFollowed(rows: readonly Row[], nameFor: (row: Row) => string | undefined = nameOf): void {
  for (const row of rows) Object.assign(identityOf(row) ?? {}, { knownAs: nameFor(row) });
}
