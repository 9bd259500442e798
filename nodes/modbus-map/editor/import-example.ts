// One imported row in words, from the request on the wire to the value, for the user to compare with the manual.
import { scaled } from "../../../src/maps/decode";
import { EXAMPLE_RAW, type ImportedPoint } from "../../../src/maps/import/contract";
import { TABLES } from "../../../src/maps/types";
import { showStart } from "../../../src/protocol/modbus-range";
import { say } from "./saved-map";

const EXAMPLE_POWER = -1;

export function typeOf({ dataType, order, length, bit, bits }: ImportedPoint): string {
  const part = bit ?? bits;
  return [dataType ?? "bool", length && `×${length}`, order, part !== undefined && `${say("column.bit")} ${part}`]
    .filter(Boolean)
    .join(" ");
}

export function calculationOf({ scale, offset, exponent }: ImportedPoint): string {
  const added = offset && `${offset < 0 ? "−" : "+"} ${Math.abs(offset)}`;
  return [say("import.raw"), scale && `× ${scale}`, exponent && `× 10^${exponent}`, added].filter(Boolean).join(" ");
}

/** The list's own words are put in as they are: a translation would expand the placeholders in them. */
function outcomeOf(point: ImportedPoint): string {
  const { dataType, bit, bits, scale = 1, offset = 0, exponent, unit = "", texts } = point;
  const [code, text] = Object.entries(texts ?? {}).at(-1) ?? [];
  if (code !== undefined) return `${say("import.example.means", { raw: code })} “${text}”`;
  if (dataType === "string") return say("import.example.text");
  if (dataType === undefined || bit !== undefined) return say("import.example.boolean");
  // A field of a few bits cannot hold the usual example.
  const raw = bits ? 1 : EXAMPLE_RAW;
  const value = scaled({ scale, offset, format: { dataType: "float64", order: "ABCD" } }, raw, exponent ? EXAMPLE_POWER : 0);
  const working = exponent
    ? ` (${calculationOf(point)}, ${exponent} = ${EXAMPLE_POWER})`
    : scale !== 1 || offset
      ? ` (${calculationOf(point)})`
      : "";
  return `${say("import.scale.gives", { raw, value })} ${unit}`.trim() + working;
}

export function workedRow(point: ImportedPoint, line: number): JQuery[] {
  const { name, table, start, readable } = point;
  const place = { code: TABLES[table], start, reference: showStart(start, "reference", TABLES[table]) };
  const steps = [say(readable === false ? "import.example.written" : "import.example.read", place), typeOf(point), outcomeOf(point)];
  return [$("<b>").text(`${say("import.line", { line })} ${name}`), $("<span>").text(` ${steps.join(" → ")}`)];
}

/** The row with the most to check: one with a calculation, and best one with both a scale and an offset. */
export function mostTelling(points: readonly ImportedPoint[]): number {
  const both = points.findIndex(({ scale, offset }) => scale && offset);
  return Math.max(0, both >= 0 ? both : points.findIndex(({ scale, offset, exponent }) => scale ?? offset ?? exponent));
}
