// Which bits of its registers a row means: "3", "Bit 3", "8-15", "15:8", or the mask 0xFF00.
import { quote, t } from "../../../text";
import type { PointType } from "../../types";
import type { ImportedPoint } from "../contract";
import { problem, WordError } from "../problems";
import type { Formula } from "../words/formula";
import type { NamedType } from "../words/types";
import type { RowCells } from "./cells";
import { registersOf } from "./length-column";
import type { Place } from "./place";

type Bits = Pick<ImportedPoint, "bit" | "bits">;
type Range = readonly [low: number, high: number];

function rangeOfMask(text: string): Range | undefined {
  const [, ones, zeros = ""] = /^(1+)(0*)$/.exec(/^0x[\da-f]{1,8}$/i.test(text) ? Number(text).toString(2) : "") ?? [];
  return ones === undefined ? undefined : [zeros.length, zeros.length + ones.length - 1];
}

function rangeIn(text: string): Range | undefined {
  const [, first, last = first] = /^(?:bits? ?|b)?(\d+)(?:[.,]0+)?(?: ?(?:[-~:]|\.{2,3}) ?(?:bit ?|b)?(\d+))?$/i.exec(text) ?? [];
  return first === undefined ? undefined : [Math.min(Number(first), Number(last)), Math.max(Number(first), Number(last))];
}

export function bitsOf(cells: RowCells, named: NamedType, type: PointType, place: Place): Bits {
  const text = place.bit ?? cells.code("bit");
  if (text === "" && named.type === "bool")
    throw new WordError("type", cells.text("type"), t`a bool in a register needs its number, 0 to 15, in a column named "bit"`);
  if (text === "") return { bits: named.bits };
  const range = place.bit === undefined && /mask|掩码/i.test(cells.heading("bit")) ? rangeOfMask(text) : rangeIn(text);
  if (!range || named.bits) throw cells.refuse("bit", t`a bit's number, a range such as 8-15, or a mask such as 0xFF00`);
  if (cells.habits.bitsMayCountFrom1)
    throw problem(t`the list has a bit 16 and no bit 0, so its bits may count from 1. Number them from 0`);
  if (cells.habits.allBitsAreZero && named.type !== "bool")
    throw problem(t`${quote(cells.heading("bit"))} is 0 in every row. Ignore that column for whole registers, or give a bit the type bool`);
  const [low, high] = range;
  const registers = registersOf(type) ?? 0;
  if (low === 0 && high === 16 * registers - 1) return {};
  return low === high && registers === 1 ? { bit: low } : { bits: `${low}-${high}` };
}

/** A shift keeps the sign of a signed type, while a mask drops it. */
export function withFormulaBits(point: ImportedPoint, { low, width }: NonNullable<Formula["bits"]>): ImportedPoint {
  const { dataType = "uint16", bit, bits } = point;
  // In JavaScript, a shift makes a uint32 signed.
  if (bit !== undefined || bits || !/^u?int(16|32)$/.test(dataType) || (dataType === "uint32" && width === undefined))
    throw problem(t`its formula takes bits that its type does not have`);
  const available = dataType.endsWith("16") ? 16 : 32;
  const unsigned = available === 16 ? "uint16" : "uint32";
  return { ...point, dataType: width ? unsigned : dataType, bits: `${low}-${width ? low + width - 1 : available - 1}` };
}
