// A list may scale a value where the importer does not look for a scale:
//
//   Name   Address  Type    Unit  Teilung Remark
//   Flow   1        uint16        10
//   Level  2        uint16                 divide by 100
//   Power  3        int16   -1W
//
// Such a row is imported as its own columns say, with a warning that the user must answer.
import { excerpt, quote, t, type Text } from "../../../text";
import type { ColumnKind } from "../columns/headings";
import type { Section } from "../columns/sections";
import { isPlainUnit, mentionsFactor, repeatsScaling, statesCalculation } from "../words/calculations";
import { mentionsOrder } from "../words/orders";
import { isFilled, numberIn } from "../words/spelling";
import { cellOf } from "./cell-of";
import { shown, type Cell } from "./cells";
import { registersOf } from "./length-column";
import { misfitAmong } from "./misfits";
import type { Draft } from "./point";
import { tellingByLine, type Telling } from "./titles";
import { changesScale } from "./unsupported-cells";

/** Columns of these kinds that were passed over, such as a description beside the name, may hold anything. */
const FREE_KINDS: readonly ColumnKind[] = ["name", "type", "unit", "offset"];

/** The headings under which a bare number is known not to scale the value. Under any other it may. */
const HARMLESS_NUMBERS =
  /\b(min|max|minimum|maximum|default|initial|range|limit|full|nr|index|id|page|group|poll|interval|version|address|addr|alarm)\b|^(min|max)valid|告警|类型|^(#|no\.?|number)$|序号|编号|最小|最大|默认|缺省|出厂|初始|范围|量程|上限|下限|地址/i;

/** The indexes of the columns that are read into a point, or checked by rules of their own. */
function understoodIn({ columns, ignored }: Section): Set<number> {
  const indexes = Object.entries(columns).flatMap(([kind, { index, rivals }]) => {
    if (kind === "otherType" || kind === "texts") return [];
    return FREE_KINDS.includes(kind as ColumnKind) ? [index] : [index, ...rivals.map((rival) => rival.index)];
  });
  return new Set([...indexes, ...ignored]);
}

/** A column of ones changes nothing, and one that goes 7, 8, 9 numbers the rows. */
function isOnesOrRowNumbers(section: Section, index: number): boolean {
  const numbers = section.rows.flatMap(({ cells }) => numberIn(cells[index] ?? "") ?? []);
  const [first = 0] = numbers;
  return (
    numbers.every((number) => number === 1) || (numbers.length > 3 && first >= 0 && numbers.every((number, row) => number === first + row))
  );
}

/** What one section of a list says beside the cells that make its points. */
export class Remarks {
  private readonly understood: ReadonlySet<number>;
  /** By the column's index, filled as they are needed. */
  private readonly harmlessNumbers = new Map<number, boolean>();
  private readonly titles: ReadonlyMap<number, Telling>;
  private readonly sharedAddresses: ReadonlySet<string>;

  /** `aboveHeadings` is what the list's first lines tell. */
  constructor(
    private readonly section: Section,
    aboveHeadings: Telling,
  ) {
    this.understood = understoodIn(section);
    this.titles = tellingByLine(section, aboveHeadings);
    const addresses = section.rows.map((row) => cellOf(section, row, "address"));
    this.sharedAddresses = new Set(addresses.filter((address, index) => address === addresses[index - 1]));
  }

  /** Why the user must check the point's value, if there is a reason. */
  warning(draft: Draft): Text | undefined {
    const { cells, point, link } = draft;
    const isApplied = (text: string): boolean => repeatsScaling(text, point) || (link !== undefined && /SF\b|10 ?\^/.test(text));
    const lacksOrder = !point.order && (registersOf(point.dataType ?? "") ?? 0) > 1;
    const cell =
      this.suspectCells(draft).find(({ text }) => !isApplied(text)) ?? (lacksOrder ? this.unreadCells(draft, mentionsOrder)[0] : undefined);
    if (cell) return t`${shown(cell)}, which may change the value, but is not applied`;
    const misfit = this.misfit(draft);
    if (misfit) return t`${shown(misfit)}, which may not fit the type ${point.dataType ?? ""} with the scale ${point.scale ?? 1}`;
    const { calculation, order } = this.titles.get(cells.row.line) ?? {};
    const title = calculation !== undefined && !isApplied(calculation) ? calculation : lacksOrder ? order : undefined;
    return title === undefined ? undefined : t`the title ${quote(title)} may change the value, but is not applied`;
  }

  private misfit(draft: Draft): Cell | undefined {
    const { cells, point } = draft;
    const name = { heading: cells.heading("name"), text: point.name };
    const said = [...this.unreadCells(draft, () => true), ...cells.all("min"), ...cells.all("max"), name];
    return misfitAmong(said, draft, this.sharedAddresses.has(cells.text("address")));
  }

  private unreadCells({ cells, point }: Draft, isSuspect: (text: string, index: number) => boolean): Cell[] {
    const isRead = (index: number): boolean => this.understood.has(index) || (!!point.texts && index === this.section.columns.texts?.index);
    return cells.row.cells.flatMap((text, index) =>
      !isRead(index) && isFilled(text) && isSuspect(text, index) ? { heading: this.headingAt(index), text } : [],
    );
  }

  private suspectCells(draft: Draft): Cell[] {
    const { cells, point } = draft;
    const { unit = "", scale, dataType } = point;
    const own = (kind: ColumnKind): Cell => ({ heading: cells.heading(kind), text: cellOf(this.section, cells.row, kind) });
    const unread = this.unreadCells(draft, (text, index) => this.mayScale(text, index));
    // An integer with the scale 1 cannot have the "Resolution 0.1" that a column beside it may claim.
    const fineness =
      scale === undefined && dataType?.includes("int") ? cells.all("unclearScale").filter((cell) => changesScale(cell, false)) : [];
    return [
      ...(isPlainUnit(unit) ? [] : [own("unit")]),
      ...unread,
      ...fineness,
      ...(statesCalculation(own("name").text) ? [own("name")] : []),
    ];
  }

  private headingAt(index: number): string {
    return this.section.header.cells[index] || `#${index + 1}`;
  }

  private mayScale(text: string, index: number): boolean {
    const number = numberIn(text);
    if (number === undefined) return mentionsFactor(text) || statesCalculation(excerpt(this.headingAt(index)));
    const harmless =
      this.harmlessNumbers.get(index) ??
      (HARMLESS_NUMBERS.test(this.headingAt(index).replaceAll("_", " ")) || isOnesOrRowNumbers(this.section, index));
    this.harmlessNumbers.set(index, harmless);
    return number !== 0 && !harmless;
  }
}
