// A column "offset" holds either what is added to a value, such as -40, or where a register lies:
//
//   Address  Offset
//   40071    0        These count the registers of a block. Added to the values, they would make
//   40072    1        the second reading 1 too high and the third 2.
//   40073    2
import { saysHex } from "../columns/headings";
import { programOf } from "../columns/programs";
import type { Section } from "../columns/sections";
import { numberIn } from "../words/spelling";
import { addressNumber, cellOf } from "./cell-of";

/** What the column holds: numbers to add to the values, the addresses once more, places within a block of registers, or it is not clear. */
export type OffsetUse = "values" | "addresses" | "positions" | "unclear";

/** Many lists print the wire offset beside the register's number. Added to the values, it would spoil them all. */
function repeatsAddresses(section: Section): boolean {
  const rows = section.rows.filter((row) => cellOf(section, row, "offset") && cellOf(section, row, "address"));
  const pairs = rows.map((row) => ({ address: Number(cellOf(section, row, "address")), offset: Number(cellOf(section, row, "offset")) }));
  const inStep = pairs.filter(({ address, offset }) => (address - offset) % 10_000 === 0 || (address - offset) % 10_000 === 1);
  const repeats = new Set(inStep.map(({ offset }) => offset)).size >= 3 && 2 * inStep.length > pairs.length;
  return repeats || saysHex(section.columns.offset?.heading ?? "");
}

interface Entry {
  readonly address: number;
  readonly offset: number;
}

const couldBePosition = (offset: number): boolean => Number.isInteger(offset) && offset >= 0;

/** Whether the offset goes on from one row to the next as a count of registers, bytes or rows would. */
function countsOn(before: Entry, after: Entry): boolean {
  const [registers, step] = [after.address - before.address, after.offset - before.offset];
  if (step === 0 || !couldBePosition(before.offset) || !couldBePosition(after.offset)) return false;
  // Rows with one address and different offsets may give their block's base address.
  return registers === 0 || [registers, 2 * registers, Math.sign(registers)].includes(step);
}

function mostlyAlike(offsets: readonly number[]): boolean {
  const median = offsets.toSorted((a, b) => a - b)[offsets.length >> 1];
  const alike = offsets.filter((offset) => offset === median).length;
  return alike > 1 && 2 * alike > offsets.length;
}

/**
 * Offsets are certainly added to the values if none counts on from the one before, and either one is negative or a fraction, or most
 * are alike.
 */
export function offsetUse(section: Section): OffsetUse {
  const { offset, address } = section.columns;
  if (!offset || offset.from === "user" || offset.heading === "加系数" || programOf(section) === "ioBroker") return "values";
  if (repeatsAddresses(section)) return "addresses";
  const hexAddresses = saysHex(address?.heading ?? "") || section.rows.some((row) => /^\d+[a-f]/i.test(cellOf(section, row, "address")));
  const rows = section.rows
    .map((row) => ({
      address: addressNumber(section, row, hexAddresses),
      offset: numberIn(cellOf(section, row, "offset")),
    }))
    .filter(({ address }) => !Number.isNaN(address))
    // The bits of one register repeat its address and its offset.
    .filter((row, index, all) => row.address !== all[index - 1]?.address || row.offset !== all[index - 1]?.offset);
  const entries = rows.filter((row): row is Entry => row.offset !== undefined);
  const counting = entries.slice(1).filter((entry, index) => countsOn(entries[index] ?? entry, entry)).length;
  if (counting > 0) return 2 * counting > entries.length - 1 ? "positions" : "unclear";
  const offsets = rows.map(({ offset }) => offset ?? 0);
  return !offsets.every(couldBePosition) || mostlyAlike(offsets) ? "values" : "unclear";
}

export const addsOffsets = (use: OffsetUse): boolean => use === "values" || use === "unclear";
