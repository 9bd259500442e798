// The list that a SCADA's engineer needs: where each value is, and how to read it. It imports nothing of Node.js, for the editor.
import { markedAsText } from "../maps/import/file/text-mark";
import { isPartial } from "../maps/packing";
import { TABLES, type Point } from "../maps/types";
import { showStart } from "../protocol/modbus-range";

export interface ListedPoint {
  readonly unit: number;
  readonly point: Point;
}

const TYPE_STEMS = { unsigned: "uint", signed: "int", bcd: "bcd", "sign-magnitude": "sm" } as const;

export function typeOf(point: Point): string {
  if (point.kind === "boolean" || point.kind === "register-bit") return "bool";
  return point.kind === "number" && point.packing ? `${TYPE_STEMS[point.packing.coding]}${16 * point.count}` : point.format.dataType;
}

/** Such as 3 or 8-15. Empty for a point that has its registers to itself. */
export function bitsOf(point: Point): string {
  if (point.kind === "register-bit") return String(point.bit);
  const packing = point.kind === "number" && isPartial(point) ? point.packing : undefined;
  return packing ? `${packing.lowestBit}-${packing.lowestBit + packing.width - 1}` : "";
}

export const orderOf = (point: Point): string => (point.kind === "boolean" ? "" : point.format.order);
export const referenceOf = ({ start, table }: Point): string => showStart(start, "reference", TABLES[table]);
export const accessOf = ({ readable, writable }: Point): string => (writable ? (readable ? "R/W" : "W") : "R");

const hex = (number: number): string => `0x${number.toString(16).toUpperCase().padStart(4, "0")}`;

function noValueOf(point: Point): string | number {
  if (point.kind === "boolean") return "";
  const packing = point.kind === "number" ? point.packing : undefined;
  const own = point.noValues.filter((code) => typeof code === "string" || Number.isFinite(code));
  const codes = packing ? [...packing.noValues, ...own].map(Number).map(hex) : own;
  return codes.length === 1 ? (codes[0] ?? "") : codes.join("; ");
}

function ofNumber(pick: (point: Extract<Point, { kind: "number" }>) => string | number | undefined): (point: Point) => string | number {
  return (point) => {
    const value = point.kind === "number" ? pick(point) : undefined;
    return value === undefined || value === Infinity || value === -Infinity ? "" : value;
  };
}

/** The headings are those that the importer knows. It takes the hex address, which can only be an offset on the wire. */
const COLUMNS: Readonly<Record<string, (point: Point, unit: number) => string | number>> = {
  Name: ({ name }) => name,
  "Unit ID": (_, unit) => unit,
  Table: ({ table }) => table,
  "Address (hex)": ({ start }) => hex(start),
  "Protocol address": ({ start }) => start,
  "PLC address": (point) => Number(referenceOf(point)),
  Type: typeOf,
  Registers: (point) => (point.kind === "boolean" ? "" : point.count),
  "Byte order": orderOf,
  Bit: (point) => (point.kind === "register-bit" ? point.bit : bitsOf(point)),
  Multiplier: ofNumber(({ scale }) => scale),
  "Value offset": ofNumber(({ offset }) => offset),
  Exponent: ofNumber(({ exponent }) => exponent?.name),
  Unit: ({ unit }) => unit ?? "",
  Access: accessOf,
  "No value": noValueOf,
  Min: ofNumber(({ limits }) => limits?.min),
  Max: ofNumber(({ limits }) => limits?.max),
  Texts: ({ texts }) => [...(texts ?? [])].map(([value, text]) => `${value}=${text}`).join("; "),
};

export function inListOrder(points: readonly ListedPoint[]): ListedPoint[] {
  const tableOf = ({ point }: ListedPoint): number => TABLES[point.table];
  return points.toSorted((a, b) => a.unit - b.unit || tableOf(a) - tableOf(b) || a.point.start - b.point.start);
}

const csvCell = (cell: string | number): string =>
  typeof cell === "number" || cell === "" ? String(cell) : `"${markedAsText(cell).replaceAll('"', '""')}"`;

/** A column that no point needs is left out. The byte order mark tells a spreadsheet that the file is UTF-8. */
export function registerListCsv(points: readonly ListedPoint[]): string {
  const columns = Object.entries(COLUMNS)
    .map(([heading, cellOf]) => [heading, ...points.map(({ point, unit }) => cellOf(point, unit))])
    .filter(([heading, ...cells]) => cells.some((cell) => cell !== "" && !(heading === "Value offset" && cell === 0)));
  const lines = Array.from({ length: points.length + 1 }, (_, row) => columns.map((cells) => csvCell(cells[row] ?? "")).join(","));
  return `\ufeff${lines.join("\r\n")}\r\n`;
}
