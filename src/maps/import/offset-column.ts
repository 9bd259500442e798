// A column "offset" holds either what is added to a value, such as -40, or where a register lies:
//
//   Address  Offset
//   40071    0        These count the registers of a block. Added to the values, they would make
//   40072    1        the second reading 1 too high and the third 2.
//   40073    2
import { quote, t, type Text } from "../../text";
import { cellOf, inAscii, numberIn, problem, type OffsetUse, type RowCells } from "./cells";
import { saysHex } from "./headings";
import type { Section } from "./sheet";

/** Many lists print the wire offset beside the register's number. Added to the values, it would spoil them all. */
export function refuseOffsetsAsAddresses(section: Section): void {
  const rows = section.rows.filter((row) => cellOf(section, row, "offset") && cellOf(section, row, "address"));
  const pairs = rows.map((row) => ({ address: Number(cellOf(section, row, "address")), offset: Number(cellOf(section, row, "offset")) }));
  const inStep = pairs.filter(({ address, offset }) => (address - offset) % 10_000 === 0 || (address - offset) % 10_000 === 1);
  const repeats = new Set(inStep.map(({ offset }) => offset)).size >= 3 && 2 * inStep.length > pairs.length;
  const { heading = "" } = section.columns.offset ?? {};
  if (!repeats && !saysHex(heading)) return;
  throw problem(t`The column ${quote(heading)} repeats the addresses, but would be added to the values. Remove it, or the address column`);
}

interface Entry {
  readonly address: number;
  readonly offset: number;
}

/** Of a range, its first address. NaN if the cell holds none. */
function addressNumber(cell: string, hexAddresses: boolean): number {
  const text = inAscii(cell).replace(/[ '’]|[-~].*/g, "");
  return parseInt(text, hexAddresses || /^0x|h$/i.test(text) ? 16 : 10);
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
export function offsetUse(section: Section, hexAddresses: boolean): OffsetUse {
  const rows = section.rows
    .map((row) => ({
      address: addressNumber(cellOf(section, row, "address"), hexAddresses),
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

/** What is added to the row's value, if anything. */
export function valueOffsetOf(cells: RowCells): number | undefined {
  return cells.habits.offsets === "positions" ? undefined : cells.number("offset") || undefined;
}

/** Why the user must check the row's offset, if there is a reason. */
export function offsetWarning(cells: RowCells): Text | undefined {
  const { offsets } = cells.habits;
  if (offsets === "values" || !numberIn(cells.text("offset"))) return undefined;
  const cell = cells.shown("offset");
  return offsets === "positions"
    ? t`${cell}, which seems to tell where the register lies, so it is not added to the value`
    : t`${cell}, which is added to the value, but may instead tell where the register lies`;
}
