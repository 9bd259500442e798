// A row may only show as wrong beside the others.
import { quote, t, type Text } from "../../../text";
import { problem } from "../problems";
import { plain } from "../words/spelling";
import type { Notes } from "./cells";
import { registersOf } from "./length-column";
import type { Draft } from "./point";

const HALF = /[ _(-]*\b(high|low|hi|lo|h|l|msw|lsw)([ _](word|byte|16 ?bits?))?\)?$|[(（]?[高低](16)?[位字]?[)）]?$/i;
const halfIn = (name: string): string => HALF.exec(name.slice(-30).replaceAll("_", " "))?.[0] ?? "";
const stemOf = (name: string): string => plain(name.slice(0, name.length - halfIn(name).length));

/** Manuals give a 32-bit value a row for each word, as "Energy H" and "Energy L", and the whole value's type on both. */
export function checkAgainstPrevious({ point }: Draft, previous: (Draft & { doubts: Text[] }) | undefined, notes: Notes): void {
  if (previous?.point.table !== point.table) return;
  const { name, start, dataType = "" } = previous.point;
  const startsInside = point.start > start && point.start < start + (registersOf(dataType) ?? 0);
  if (!startsInside || point.bit !== undefined || point.bits) return;
  if (stemOf(name) === stemOf(point.name)) {
    if ((registersOf(point.dataType ?? "") ?? 0) > 1) throw problem(t`it is the rest of the row above`);
    return;
  }
  notes.check(t`it starts inside ${quote(name)}, so a type or an address may be wrong`);
  previous.doubts.push(t`${quote(point.name)} starts inside it, so a type or an address may be wrong`);
}

/** A wide value whose first row is named as the low word has its words swapped. */
export function checkLowWordFirst({ point }: Draft, notes: Notes): void {
  const isWide = (registersOf(point.dataType ?? "") ?? 0) > 1;
  if (isWide && !point.order && /lsw|lo\w* (word|16)|低(16|位|字)/i.test(halfIn(point.name)))
    notes.check(t`${quote(point.name)} may mean that the low word comes first, but that is not applied`);
}

/** A spreadsheet turns 40001.10 into 40001.1. That shows where it follows a bit of the same register that is not lower. */
export function refuseLostZero({ cells, point }: Draft, previous: Draft | undefined): void {
  if (point.bit !== 1 || !cells.code("address").endsWith(".1") || previous?.point.start !== point.start) return;
  if ((previous.point.bit ?? 0) > 0) throw cells.refuse("address", t`written as text, since it may have been bit 10`);
}
