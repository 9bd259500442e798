// Ties each row to the row that holds its power of ten. A SunSpec list repeats names from model to model:
//
//   ID          An inverter's model starts here,
//   W     W_SF  so this W_SF
//   W_SF        is this one,
//   ID          and not the meter's below.
//   W     W_SF
//   W_SF
import { MOST_REGISTERS_READ } from "../../../protocol/modbus-range";
import { quote, t, type Text } from "../../../text";
import { problem } from "../problems";
import { numberIn } from "../words/spelling";
import type { RowCells } from "./cells";
import { isNumber } from "./details";
import { registersOf } from "./length-column";
import type { Draft } from "./point";
import type { ExponentLink } from "./scaling";

/** How far before an unused scale register the rows may lie that it is meant for. */
const REACH = 20;

const keyOf = (link: ExponentLink): string => ("name" in link ? `name ${link.name.toLowerCase()}` : `address ${numberIn(link.address)}`);

function keysOf({ section, row }: RowCells): Set<string> {
  const { name, address } = section.columns;
  const names = name ? [name, ...name.rivals].map(({ index }) => keyOf({ name: row.cells[index] ?? "" })) : [];
  return new Set([...names, keyOf({ address: row.cells[address?.index ?? -1] ?? "" })]);
}

const nameIn = ({ section, row }: RowCells): string => row.cells[section.columns.name?.index ?? -1] ?? "";
const isScaleRegister = ({ cells, point }: Draft): boolean => /_SF$/i.test(point.name) || /^sunssf$/i.test(cells.text("type"));

export class Exponents {
  /** Rows that were left out count too, so that a row of the same name elsewhere does not stand in for one. */
  private readonly byKey = new Map<string, RowCells[]>();
  private readonly models = new Map<RowCells, number>();
  private readonly drafts: ReadonlyMap<RowCells, Draft>;

  constructor(rows: readonly RowCells[], drafts: readonly Draft[]) {
    this.drafts = new Map(drafts.map((draft) => [draft.cells, draft]));
    let model = 0;
    for (const cells of drafts.some(({ link }) => link) ? rows : []) {
      if (/^ID$|_DID$/i.test(nameIn(cells))) model++;
      this.models.set(cells, model);
      for (const key of keysOf(cells)) if (!this.byKey.get(key)?.push(cells)) this.byKey.set(key, [cells]);
    }
  }

  /** The row that holds this row's exponent. Throws if there is not exactly one that can. */
  of({ cells, point }: Draft, link: ExponentLink): Draft {
    const shown = quote("name" in link ? link.name : link.address);
    const all = this.byKey.get(keyOf(link)) ?? [];
    const [only, another] = "name" in link ? all.filter((each) => this.models.get(each) === this.models.get(cells)) : all;
    if (another) throw problem(t`its exponent is ${shown}, which could be any of several rows`);
    const found = only && this.drafts.get(only);
    if (!found) throw problem(t`its exponent is ${shown}, but no such row was taken`);
    const { table, start, dataType, scale, offset, readable } = found.point;
    if (!isNumber(found.point) || found.link || scale || offset || readable === false || dataType === "uint16")
      throw problem(t`its exponent is ${shown}, which must be a readable, signed number with no scale`);
    const span = Math.abs(start - point.start) + (registersOf(point.dataType ?? "") ?? 1);
    if (table !== point.table || span > MOST_REGISTERS_READ)
      throw problem(t`its exponent is ${shown}, which no read can hold together with it`);
    return found;
  }
}

/** Some lists have SunSpec's scale registers, and do not say which rows they are for. Gives a doubt for each row that may be one. */
export function unlinkedRows(drafts: readonly Draft[], used: ReadonlySet<Draft>): Map<Draft, Text> {
  const doubts = new Map<Draft, Text>();
  let register: Draft | undefined;
  for (const draft of drafts.toReversed()) {
    const { name, start, unit, scale, dataType } = draft.point;
    if (isScaleRegister(draft)) register = draft;
    if (!register || register === draft || used.has(register) || draft.link || scale || !dataType?.includes("int")) continue;
    const isAlike = name.toLowerCase().startsWith(register.point.name.replace(/_?SF$/i, "").toLowerCase());
    if ((isAlike || unit) && Math.abs(register.point.start - start) <= REACH)
      doubts.set(draft, t`${quote(register.point.name)} may be its exponent, but the list does not say so`);
  }
  return doubts;
}
