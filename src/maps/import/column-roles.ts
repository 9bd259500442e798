// Tells what became of each column. No list of headings is complete, so the user is shown all that was not used.
import { excerpt } from "../../text";
import { mentionsFactor } from "./calculations";
import { isFilled, type RowCells } from "./cells";
import type { Imported, ListColumn, Role } from "./contract";
import type { ColumnKind } from "./headings";

/** The other kinds of column put nothing into a point. At most they cause a row to be left out. */
const ROLES: Readonly<Partial<Record<ColumnKind, Role>>> = {
  name: "name",
  address: "address",
  type: "type",
  length: "length",
  scale: "scale",
  offset: "offset",
  table: "table",
  functionCode: "function",
  access: "access",
  writable: "access",
  unit: "unit",
  order: "order",
  bit: "bit",
  noValue: "noValue",
};

const MOST_SAMPLES = 3;
/** Only a list that changes its headings many times has more. */
const MOST_LISTED = 512;

/** By the column's index. */
function rolesOf({ section, habits }: RowCells): Map<number, Role> {
  const roles = new Map<number, Role>();
  for (const [kind, { index }] of Object.entries(section.columns)) {
    const role = ROLES[kind as ColumnKind];
    if (role && !(role === "offset" && habits.offsets === "positions")) roles.set(index, role);
  }
  return roles;
}

/** Picks sample texts of an unused column. Those that look like a calculation come first, since the user must not miss them. */
function samplesOf(texts: ReadonlySet<string>): string[] {
  return [...new Set([...[...texts].filter(mentionsFactor), ...texts])].slice(0, MOST_SAMPLES).map(excerpt);
}

/** A list that repeats its header with other columns has an entry for each different one. */
export function describeColumns(rows: readonly RowCells[]): Pick<Imported, "columns" | "unused"> {
  const found = new Map<string, { readonly column: ListColumn; readonly texts: Set<string> }>();
  for (const cells of rows) {
    const headings = cells.section.header.cells;
    const roles = rolesOf(cells);
    for (let index = 0; index < Math.max(headings.length, cells.row.cells.length); index++) {
      const [heading = "", text = ""] = [headings[index], cells.row.cells[index]];
      if (heading === "" && !isFilled(text)) continue;
      const column = { number: index + 1, heading: excerpt(heading), role: roles.get(index) ?? "ignore" };
      const key = `${column.number} ${column.role} ${column.heading}`;
      if (!found.has(key) && found.size < MOST_LISTED) found.set(key, { column, texts: new Set() });
      if (column.role === "ignore" && isFilled(text)) found.get(key)?.texts.add(text);
    }
  }
  const all = [...found.values()].sort((a, b) => a.column.number - b.column.number);
  return {
    columns: all.map(({ column }) => column),
    unused: all
      .filter(({ texts }) => texts.size > 0)
      .map(({ column: { number, heading }, texts }) => ({ number, heading, samples: samplesOf(texts) })),
  };
}
