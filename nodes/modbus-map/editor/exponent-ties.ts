// An exponent names another row, and follows when that is renamed. A row carries the tie under a symbol, which JSON leaves out.
import { identityOf, nameOf, uniqueBy, type Row } from "../../common/editor/table/row-identity";
import type { Ties } from "../../common/editor/table/row-list";

const EXPONENT = Symbol("the row that its exponent names");

type TiedRow = Row & { readonly name?: unknown; readonly [EXPONENT]?: unknown };

/** Ties each exponent to the row that it names now. */
function tie(rows: readonly TiedRow[]): Row[] {
  const byName = uniqueBy(rows, nameOf);
  return rows.map((row) => {
    const named = byName.get(String(row.exponent ?? "").trim());
    return named && identityOf(named) !== row[EXPONENT] ? { ...row, [EXPONENT]: identityOf(named) } : row;
  });
}

/** Gives the edited row's new name to the exponents that are tied to it. */
function withRow(rows: readonly TiedRow[], index: number, edited: Row): Row[] {
  const before = rows[index] ?? {};
  const own = { ...edited, [EXPONENT]: edited.exponent === before.exponent ? before[EXPONENT] : undefined };
  const follows = (row: TiedRow): boolean => nameOf(edited) !== nameOf(before) && row[EXPONENT] === identityOf(before);
  return rows.map((row, each) => (each === index ? own : follows(row) ? { ...row, exponent: nameOf(edited) } : row));
}

export const EXPONENT_TIES: Ties = { tie, withRow };
