// The spellings of an address: 40001, 0x10, 10H, 4x0001, a range such as 40001-40002, and one with a bit such as 40001.3.
import { t } from "../../../text";
import type { TableName } from "../../types";
import { ungrouped } from "../words/spelling";
import { TABLE_OF_DIGIT } from "../words/tables";
import type { RowCells } from "./cells";

export interface Address {
  /** As printed, or for hex in decimal. */
  readonly digits: string;
  readonly isHex: boolean;
  /** The table of 4x0001. */
  readonly table?: TableName;
}

export interface AddressCell {
  readonly first: Address;
  readonly last?: Address;
  readonly bit?: string;
}

function addressIn(text: string, cells: RowCells): Address {
  const { tablePrefixes, hexAddresses, someHexAddresses } = cells.habits;
  const [, prefix = "", number] = (tablePrefixes && /^([0134])x(\d+)$/i.exec(text)) || [];
  if (number) return { digits: number, isHex: false, table: TABLE_OF_DIGIT[prefix] };
  const hex = /^(?:0x|16#|\$)([\da-f]+)$|^([\da-f]+) ?h$/i.exec(text) ?? (hexAddresses ? /^([\da-f]+)$/i.exec(text) : null);
  if (hex) return { digits: String(parseInt(hex[1] ?? hex[2] ?? "", 16)), isHex: true };
  if (/^[1-9]\d{0,2}[.,]\d{3}$/.test(text)) throw cells.refuse("address", t`written without a separator for thousands`);
  if (someHexAddresses && /^0+[1-9]\d+$/.test(text))
    throw cells.refuse("address", t`written with 0x if it is hex, or without leading zeros if not`);
  // As a column that is formatted for numbers shows it: 40001.00.
  const digits = ungrouped(text).replace(/[.,]0{1,2}$/, "");
  if (!/^\d+$/.test(digits) || hexAddresses) throw cells.refuse("address", t`a whole number, or hex such as 0x10`);
  return { digits, isHex: false };
}

/** Of "0x0010 (16)" and "16 (0x0010)", the hex. Two numbers that differ are left as they are, and so refused. */
function withoutRepeat(text: string): string {
  const [, outer = "", inner = ""] = /^(\w+) ?\((\w+)\)$/.exec(text) ?? [];
  const hex = [outer, inner].find((each) => /^0x/i.test(each));
  return hex && Number(outer) === Number(inner) ? hex : text;
}

/** `mayHaveBit` is for a boolean in a register, where 40001.0 is bit 0. */
export function addressCellOf(cells: RowCells, mayHaveBit: boolean): AddressCell {
  const text = withoutRepeat(cells.code("address"));
  const [, register, bit] = (mayHaveBit && /^(\w+?)(?:[.:/]b?|[.:/ ] ?bit ?)(\d{1,2})$/i.exec(text)) || [];
  if (register) return { first: addressIn(register, cells), bit };
  const [, from, to] = /^(\w+) ?(?:[-~…]|\.{2,3}) ?(\w+)$/.exec(text) ?? [];
  return { first: addressIn(from ?? text, cells), last: to === undefined ? undefined : addressIn(to, cells) };
}
