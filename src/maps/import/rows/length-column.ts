// Lists count a length in registers, bytes or bits, and seldom say which. The other rows show it:
//
//   Address  Type       Length
//   10       float      4        A float takes 2 registers, so the lengths are bytes.
//   12       string[6]           The next row starts 6 further on, so the 6 counts registers. At 15 it would count characters.
//   18       uint16     2
import { saysBytes } from "../columns/headings";
import type { Section } from "../columns/sections";
import { asCode, numberIn } from "../words/spelling";
import { typeNamed } from "../words/types";
import { addressNumber, cellOf } from "./cell-of";

export interface LengthHabits {
  /** What the length column has for one register: 1, or 2 for bytes, or 16 for bits. */
  readonly lengthOfRegister: number;
  /** What the 6 in `string[6]` counts, if the addresses show it. */
  readonly stringSizes: "registers" | "bytes" | undefined;
  /** By a row's line, the distance to the address of the next row. */
  readonly room: ReadonlyMap<number, number>;
}

/** The registers of a type with a fixed size. */
export function registersOf(type: string): number | undefined {
  const bits = /\d\d$/.exec(type)?.[0];
  return bits === undefined ? undefined : Number(bits) / 16;
}

function lengthOfRegister(section: Section): number {
  if (saysBytes(section.columns.length?.heading ?? "")) return 2;
  const ratios = section.rows.flatMap((row) => {
    const length = numberIn(cellOf(section, row, "length"));
    const registers = length && registersOf(typeNamed(asCode(cellOf(section, row, "type")))?.type ?? "");
    return length && registers ? length / registers : [];
  });
  // A row or two may just hold several values each.
  const isUsual = (ratio: number): boolean => ratios.length >= 3 && ratios.filter((each) => each === ratio).length > 0.9 * ratios.length;
  return [2, 16].find(isUsual) ?? 1;
}

export function lengthHabitsOf(section: Section, hexAddresses: boolean): LengthHabits {
  const rows = section.rows
    .map((row) => ({ row, address: addressNumber(section, row, hexAddresses) }))
    .filter(({ address }) => address >= 0);
  const room = new Map(rows.map(({ row, address }, index) => [row.line, (rows[index + 1]?.address ?? NaN) - address]));
  const votes = { registers: 0, bytes: 0 };
  for (const { row } of rows) {
    const { type, size = 0 } = typeNamed(asCode(cellOf(section, row, "type"))) ?? {};
    if (type !== "string" || size < 2) continue;
    if (room.get(row.line) === size) votes.registers++;
    if (room.get(row.line) === Math.ceil(size / 2)) votes.bytes++;
  }
  const stringSizes = votes.registers === votes.bytes ? undefined : votes.registers > votes.bytes ? "registers" : "bytes";
  return { lengthOfRegister: lengthOfRegister(section), stringSizes, room };
}
