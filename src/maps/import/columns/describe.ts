// Tells what became of each column. No list of headings is complete, so the user is shown every column with some of its cells.
import { excerpt } from "../../../text";
import type { ListColumn, Outline, Role } from "../contract";
import { mentionsFactor } from "../words/calculations";
import { isFilled } from "../words/spelling";
import { roleOf } from "./roles";
import type { Section } from "./sections";

const MOST_SAMPLES = 3;
/** Only a list that changes its headings many times has more. */
const MOST_LISTED = 512;

/** By the column's index. */
function rolesOf({ columns, rows }: Section, addsOffsets: boolean): Map<number, Role> {
  const used = Object.values(columns).flatMap((column) => (column.kind === "order" ? [column, ...column.rivals] : column));
  const roles = new Map(used.map(({ index, kind }) => [index, roleOf(kind)]));
  const { offset, formula } = columns;
  if (offset && !addsOffsets) roles.delete(offset.index);
  if (formula && rows.some(({ cells }) => cells[formula.index]?.includes("sf["))) roles.set(formula.index, "exponent");
  return roles;
}

/** Of an unused column, the cells that look like a calculation come first, since the user must not miss them. */
function samplesOf({ role }: ListColumn, texts: ReadonlySet<string>): string[] {
  const urgent = role === "ignore" ? [...texts].filter(mentionsFactor) : [];
  return [...new Set([...urgent, ...texts])].slice(0, MOST_SAMPLES).map(excerpt);
}

/** A list that repeats its header with other columns has an entry for each different one. */
export function describeColumns(sections: readonly Section[], addsOffsets: (section: Section) => boolean): Outline {
  const found = new Map<string, { readonly column: ListColumn; readonly texts: Set<string> }>();
  for (const section of sections) {
    const { header, rows } = section;
    const roles = rolesOf(section, addsOffsets(section));
    const width = rows.reduce((widest, { cells }) => Math.max(widest, cells.length), header.cells.length);
    for (let index = 0; index < width; index++) {
      const texts = rows.map(({ cells }) => cells[index] ?? "").filter(isFilled);
      const column = { number: index + 1, heading: excerpt(header.cells[index] ?? ""), role: roles.get(index) ?? "ignore" };
      if (column.heading === "" && texts.length === 0) continue;
      const key = `${column.number} ${column.role} ${column.heading}`;
      if (!found.has(key) && found.size < MOST_LISTED) found.set(key, { column, texts: new Set() });
      for (const text of texts) found.get(key)?.texts.add(text);
    }
  }
  const all = [...found.values()]
    .map(({ column, texts }) => ({ column, samples: samplesOf(column, texts) }))
    .sort((a, b) => a.column.number - b.column.number);
  return {
    columns: all.map(({ column }) => column),
    samples: all.map(({ samples }) => samples),
    unused: all
      .filter(({ column, samples }) => column.role === "ignore" && samples.length > 0)
      .map(({ column: { number, heading }, samples }) => ({ number, heading, samples })),
  };
}
