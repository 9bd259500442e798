// A point without a value must not read as 0, which a master would take for a measurement. It reads as a code that says "no value", if
// it has one. Otherwise the whole read is refused.
import { maskOf, patternCells, WHOLE_CELL } from "../../maps/encode";
import { overlap } from "../../maps/spans";
import type { Point } from "../../maps/types";
import { encodeValue, type RegisterFormat, type RegisterValue } from "../../protocol/register-data";
import { setting } from "../../values";

export interface StandIn {
  readonly cells: readonly number[];
  /** The bits that it takes of each cell. A code of a whole register takes those of the other points in it too. */
  readonly masks: readonly number[];
}

const FIELD = setting("noValue");

/** The quiet NaNs of IEEE 754. */
function notANumber({ dataType, order }: RegisterFormat): number[] | undefined {
  if (dataType === "float32") return encodeValue("0x7FC00000", FIELD, { dataType: "uint32", order });
  return dataType === "float64" ? encodeValue("0x7FF8000000000000", FIELD, { dataType: "uint64", order }) : undefined;
}

const isFinite = (code: RegisterValue): boolean => typeof code === "string" || Number.isFinite(code);

/** `sharers` are the other points in its registers. A code of the whole registers will do only if it means "no value" for them too. */
export function standInFor(point: Point, sharers: readonly Point[]): StandIn | undefined {
  if (point.kind === "boolean") return undefined;
  const { format, count } = point;
  const packing = point.kind === "number" ? point.packing : undefined;
  const [pattern] = packing?.noValues ?? [];
  if (packing && pattern !== undefined)
    return { cells: patternCells(pattern * 2 ** packing.lowestBit, format, count), masks: maskOf(point) };
  const shares = (other: Point, code: RegisterValue): boolean =>
    other.kind !== "boolean" && other.start === point.start && other.count === count && other.noValues.includes(code);
  const code = point.noValues.find((each) => isFinite(each) && sharers.every((other) => !overlap(other, point) || shares(other, each)));
  const cells = code === undefined ? notANumber(format) : encodeValue(code, FIELD, format);
  return cells && { cells, masks: cells.map(() => WHOLE_CELL) };
}
