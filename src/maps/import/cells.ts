import { DconError } from "../../errors";
import { excerpt, quote, t, type Text } from "../../text";
import { input, parseNumber, refuse, shortText, type Field } from "../../values";
import { saysHex, type ColumnKind, type Heading } from "./headings";
import type { Section, SheetRow } from "./sheet";

export const problem = (text: Text): DconError => new DconError("BAD_INPUT", text);

/** Chinese keyboards type full-width digits, and manuals print a minus that is no hyphen. */
const inAscii = (text: string): string => text.replace(/[\uff01-\uff5e]/g, (wide) => wide.normalize("NFKC")).replace(/[−–]/g, "-");

/** 40 001 and 40'001. Unlike a point or a comma, these never mark decimals. */
export const ungrouped = (text: string): string => (/^[+-]?\d{1,3}([ '’]\d{3})+([.,]\d+)?$/.test(text) ? text.replace(/[ '’]/g, "") : text);

const NOTHING = /^([-–—/]+|n\/?a|none|null|无)$/i;
const BARE_HEX = /^(?=.*\d)(?=.*[a-f])[\da-f]{2,4}$|^[a-f]$/i;

/** What a whole section shows of how its cells are meant. */
export interface Habits {
  readonly hexAddresses: boolean;
  /** Then 0010 may be one that has lost its 0x. */
  readonly someHexAddresses: boolean;
  /** Then 0 may stand for a whole register. */
  readonly allBitsAreZero: boolean;
  /** Then 1.000 may be a thousand. */
  readonly decimalCommas: boolean;
  /** As in SunSpec, where -1 stands for 0.1 and a name for a register that holds the exponent. */
  readonly scalesAreExponents: boolean;
  readonly firstDevice: string | undefined;
  /** The columns that have anything in them. */
  readonly filled: ReadonlySet<ColumnKind>;
}

export interface Cell {
  readonly heading: string;
  readonly text: string;
}

function cellOf({ columns }: Section, { cells }: SheetRow, kind: ColumnKind): string {
  const text = cells[columns[kind]?.index ?? -1] ?? "";
  return kind !== "name" && NOTHING.test(text) ? "" : text;
}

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

/** Many lists print the wire offset beside the register's number. Added to the values, it would spoil them all. */
function refuseOffsetsAsAddresses(section: Section): void {
  const rows = section.rows.filter((row) => cellOf(section, row, "offset") && cellOf(section, row, "address"));
  const pairs = rows.map((row) => ({ address: Number(cellOf(section, row, "address")), offset: Number(cellOf(section, row, "offset")) }));
  const inStep = pairs.filter(({ address, offset }) => (address - offset) % 10_000 === 0 || (address - offset) % 10_000 === 1);
  const repeats = new Set(inStep.map(({ offset }) => offset)).size >= 3 && 2 * inStep.length > pairs.length;
  const { heading = "" } = section.columns.offset ?? {};
  if (!repeats && !saysHex(heading)) return;
  throw problem(t`The column ${quote(heading)} repeats the addresses, but would be added to the values. Remove it, or the address column`);
}

export function habitsOf(section: Section): Habits {
  refuseOffsetsAsAddresses(section);
  const any = (kind: ColumnKind, pattern: RegExp): boolean => section.rows.some((row) => pattern.test(cellOf(section, row, kind)));
  const addressed = section.rows.filter((row) => cellOf(section, row, "address"));
  return {
    hexAddresses: hasHexAddresses(section),
    someHexAddresses: any("address", /^0x|h$/i),
    allBitsAreZero: addressed.length > 1 && addressed.every((row) => cellOf(section, row, "bit") === "0"),
    decimalCommas: section.delimiter === ";" || any("scale", /\d,\d/) || any("offset", /\d,\d/),
    scalesAreExponents: any("scale", /_SF$/i),
    firstDevice: section.rows.map((row) => cellOf(section, row, "device")).find((text) => /^\d/.test(text)),
    filled: new Set((Object.keys(section.columns) as ColumnKind[]).filter((kind) => any(kind, /./))),
  };
}

/** One row's cells by what they mean. Errors name a cell by the file's own heading. */
export class RowCells {
  constructor(
    readonly section: Section,
    readonly habits: Habits,
    readonly row: SheetRow,
  ) {}

  heading(kind: ColumnKind): string {
    return this.section.columns[kind]?.heading ?? kind;
  }

  field(kind: ColumnKind): Field {
    return input(excerpt(this.heading(kind)));
  }

  /** Empty if there is no such column, or only a dash in the cell. */
  text(kind: ColumnKind): string {
    return String(shortText(cellOf(this.section, this.row, kind), this.field(kind)));
  }

  /** For a cell that is no prose. Spreadsheets keep leading zeros by an apostrophe. */
  code(kind: ColumnKind): string {
    return inAscii(this.text(kind)).replace(/^'/, "");
  }

  /** The cells that are not empty, of all columns of this kind. */
  all(kind: ColumnKind): Cell[] {
    const column = this.section.columns[kind];
    return this.filledAmong(column ? [column, ...column.rivals] : []);
  }

  /** As `all`, without the one that `text` gives. */
  rivals(kind: ColumnKind): Cell[] {
    return this.filledAmong(this.section.columns[kind]?.rivals ?? []);
  }

  number(kind: ColumnKind): number | undefined {
    const text = this.code(kind);
    if (this.habits.decimalCommas && /^[+-]?[1-9]\d{0,2}\.\d{3}$/.test(text)) {
      throw this.refuse(kind, t`written without a point, which could mean thousands or decimals here`);
    }
    return text === "" ? undefined : parseNumber(ungrouped(text), this.field(kind));
  }

  refuse(kind: ColumnKind, expected: Text): DconError {
    return refuse(this.field(kind), this.text(kind), expected);
  }

  /** An unquoted 0,1 among commas is two cells, and moves all after it. */
  get isShifted(): boolean {
    const { header, columns, delimiter } = this.section;
    const { cells } = this.row;
    if (cells.slice(header.cells.length).some(Boolean)) return true;
    const isCutInTwo = (index: number): boolean =>
      /^-?\d+$/.test(cells[index] ?? "") &&
      /^\d+$/.test(cells[index + 1] ?? "") &&
      (cells.length > header.cells.length || header.cells[index + 1] === "" || (columns.unit?.index === index + 1 && cells[index] === "0"));
    return delimiter === "," && [columns.address, columns.scale, columns.offset].some((column) => column && isCutInTwo(column.index));
  }

  private filledAmong(columns: readonly Heading[]): Cell[] {
    const cells = columns.map(({ index, heading }) => ({ heading, text: this.row.cells[index] ?? "" }));
    return cells.filter(({ text }) => text !== "" && !NOTHING.test(text));
  }
}
