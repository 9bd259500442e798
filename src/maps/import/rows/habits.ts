// Finds the conventions that a list follows, such as hex addresses or decimal commas. They decide how its single cells are read.
import { quote, t } from "../../../text";
import { saysHex, type ColumnKind } from "../columns/headings";
import { programOf, type Program } from "../columns/programs";
import type { Section } from "../columns/sections";
import type { SheetRow } from "../file/grid";
import { problem } from "../problems";
import { accessNamed } from "../words/access";
import { asCode, inAscii, ungrouped } from "../words/spelling";
import { tableTitled } from "../words/tables";
import { cellOf, scaleCellOf } from "./cell-of";
import { lengthHabitsOf, type LengthHabits } from "./length-column";
import { offsetUse, type OffsetUse } from "./offset-column";
import { linesWithLostScale, scaleUse, type ScaleUse } from "./scale-column";

/** The habits of all sections together. */
export interface ListHabits {
  /** The first digits of the addresses, read as references. */
  readonly referenceDigits: ReadonlySet<string>;
  readonly hasSixDigitReferences: boolean;
  /** Titles name more than one table. */
  readonly titlesDiffer: boolean;
  /** Some rows are marked R/W, so a bare W is write-only. */
  readonly marksReadWrite: boolean;
  readonly devices: readonly string[];
}

export interface Habits extends ListHabits, LengthHabits {
  /** The program whose file this is, if its headings show it. Its own rules then hold. */
  readonly program: Program | undefined;
  readonly hexAddresses: boolean;
  /** Some addresses are marked as hex, so 0010 may be one that has lost its 0x. */
  readonly someHexAddresses: boolean;
  /** Addresses are written as 4x0001, so 0x0001 is a coil and not hex. */
  readonly tablePrefixes: boolean;
  /** The column "bit" is 0 in every row, so 0 may stand for a whole register. */
  readonly allBitsAreZero: boolean;
  /** There is a bit 16 and no bit 0, so the bits may count from 1. */
  readonly bitsMayCountFrom1: boolean;
  /** The list writes decimals with commas, or has scales such as 10 and 100 with no decimals. So 1.000 may be a thousand. */
  readonly pointsMayGroup: boolean;
  /** As in SunSpec, where -1 stands for 0.1 and a name for a register that holds the exponent. */
  readonly scalesAreExponents: boolean;
  readonly scales: ScaleUse;
  readonly lostScales: ReadonlySet<number>;
  readonly offsets: OffsetUse;
  /** The number of cells in a middling row. */
  readonly usualWidth: number;
  /** The columns that have anything in them. */
  readonly filled: ReadonlySet<ColumnKind>;
}

/** A point that cannot stand between thousands. */
const DECIMAL_POINT = /^-?0\.|\.(?!\d{3}(?!\d))/;
const BARE_HEX = /^(?=.*\d)(?=.*[a-f])[\da-f]{2,4}$|^[a-f]$/i;

/** One address such as 001A shows that 0010 beside it is sixteen. */
function hasHexAddresses(section: Section): boolean {
  if (saysHex(section.columns.address?.heading ?? "")) return true;
  const addressOf = (row: SheetRow): string => inAscii(cellOf(section, row, "address")).replace(/^'| ?[-~].*/g, "");
  const rows = section.rows.filter((row) => /^[\da-f]+$/i.test(addressOf(row)) && cellOf(section, row, "name"));
  const lettered = rows.find((row) => BARE_HEX.test(addressOf(row)));
  if (!lettered) return false;
  if (rows.every((row) => addressOf(row).length === 4) && rows.some((row) => addressOf(row).startsWith("0"))) return true;
  const address = quote(addressOf(lettered));
  throw problem(
    t`Line ${lettered.line} has the address ${address}. If all addresses are hex, add "hex" to their heading; if not, correct it`,
  );
}

export function listHabitsOf(sections: readonly Section[]): ListHabits {
  const cellsOf = (kind: ColumnKind): string[] => sections.flatMap((section) => section.rows.map((row) => cellOf(section, row, kind)));
  const numbers = cellsOf("address").flatMap((text) => /^\d{1,6}(?![\dx])/.exec(ungrouped(asCode(text)))?.[0] ?? []);
  const titles = new Set(sections.flatMap(({ rows }) => rows.flatMap(({ title }) => title ?? [])));
  return {
    referenceDigits: new Set(numbers.map((number) => number.padStart(5, "0").charAt(0))),
    hasSixDigitReferences: numbers.some((number) => number.length === 6),
    titlesDiffer: new Set([...titles].map(tableTitled)).size > 1,
    marksReadWrite: cellsOf("access").some((text) => accessNamed(text) === "read-write"),
    devices: [...new Set(cellsOf("device").filter((text) => /^\d\w{0,5}$/.test(text)))],
  };
}

export function habitsOf(section: Section, ofList: ListHabits): Habits {
  const { rows, columns, delimiter } = section;
  const hexAddresses = hasHexAddresses(section);
  const program = programOf(section);
  const any = (kind: ColumnKind, pattern: RegExp): boolean => rows.some((row) => pattern.test(cellOf(section, row, kind)));
  const anyBit = (bit: number): boolean =>
    any("bit", new RegExp(`(?<!\\d)0?${bit}(?!\\d)`)) || any("address", new RegExp(`\\d[.:/ ]+(bit|b)? ?0?${bit}$`, "i"));
  const hasDecimalCommas = delimiter === ";" || any("scale", /\d,\d/) || any("offset", /\d,\d/);
  const addressed = rows.filter((row) => cellOf(section, row, "address"));
  return {
    ...ofList,
    ...lengthHabitsOf(section, hexAddresses),
    program,
    hexAddresses,
    someHexAddresses: any("address", /^0x|h$/i),
    tablePrefixes: any("address", /^[134]x\d/i),
    allBitsAreZero: addressed.length > 1 && addressed.every((row) => cellOf(section, row, "bit") === "0"),
    bitsMayCountFrom1: anyBit(16) && !anyBit(0) && !any("type", /32/),
    pointsMayGroup: hasDecimalCommas || (delimiter !== undefined && any("scale", /^10+$/) && !any("scale", DECIMAL_POINT)),
    scalesAreExponents: rows.some((row) => "pointName" in scaleCellOf(section, row)),
    scales: program === "ioBroker" ? "multipliers" : scaleUse(section),
    lostScales: program ? new Set() : linesWithLostScale(section),
    offsets: offsetUse(section),
    usualWidth: rows.map(({ cells }) => cells.length).sort((a, b) => a - b)[rows.length >> 1] ?? 0,
    filled: new Set((Object.keys(columns) as ColumnKind[]).filter((kind) => any(kind, /./))),
  };
}
