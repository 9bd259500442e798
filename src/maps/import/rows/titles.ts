// Text outside the rows may bear on their values: "All values x10" above the headings, "Voltages in 0.1 V" between the rows, or
// "Low word first" in a footnote.
import type { Section } from "../columns/sections";
import type { SheetRow } from "../file/grid";
import { statesCalculation } from "../words/calculations";
import { mentionsOrder } from "../words/orders";

/** Of some titles, the first that states a calculation, and the first that speaks of the order of words. */
export interface Telling {
  readonly calculation?: string;
  readonly order?: string;
}

export const tellingAmong = (titles: readonly string[], others: Telling = {}): Telling => ({
  calculation: titles.find(statesCalculation) ?? others.calculation,
  order: titles.find(mentionsOrder) ?? others.order,
});

/** A lone cell further right goes on from a remark in the row above. */
function titleIn({ columns: { name, address } }: Section, { cells }: SheetRow): string | undefined {
  const [only, another] = cells.filter(Boolean);
  return !another && cells.findIndex(Boolean) <= Math.max(name?.index ?? 0, address?.index ?? 0) ? only : undefined;
}

/** By a row's line. A title between rows holds up to the next one. Footnotes, and the heading of the units, hold for all. */
export function tellingByLine(section: Section, ofList: Telling): Map<number, Telling> {
  const titles = section.rows.map((row) => titleIn(section, row));
  const footnotes = titles.slice(titles.lastIndexOf(undefined) + 1).flatMap((title) => title ?? []);
  const ofAll = tellingAmong([...footnotes, section.columns.unit?.heading ?? ""], ofList);
  let current = ofAll;
  return new Map(
    section.rows.map(({ line }, index) => {
      const title = titles[index];
      if (title !== undefined) current = tellingAmong([title], titles[index - 1] === undefined ? ofAll : current);
      return [line, current];
    }),
  );
}
