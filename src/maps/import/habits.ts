// Finds the conventions that a whole section of a list follows, such as hex addresses or decimal commas.
import { quote, t } from "../../text";
import { cellOf, inAscii, problem, type Habits } from "./cells";
import { saysHex, type ColumnKind } from "./headings";
import { offsetUse, refuseOffsetsAsAddresses } from "./offset-column";
import { scaleUse } from "./scale-column";
import type { Section, SheetRow } from "./sheet";

const BARE_HEX = /^(?=.*\d)(?=.*[a-f])[\da-f]{2,4}$|^[a-f]$/i;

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

export function habitsOf(section: Section): Habits {
  refuseOffsetsAsAddresses(section);
  const hexAddresses = hasHexAddresses(section);
  const any = (kind: ColumnKind, pattern: RegExp): boolean => section.rows.some((row) => pattern.test(cellOf(section, row, kind)));
  const addressed = section.rows.filter((row) => cellOf(section, row, "address"));
  return {
    hexAddresses,
    someHexAddresses: any("address", /^0x|h$/i),
    allBitsAreZero: addressed.length > 1 && addressed.every((row) => cellOf(section, row, "bit") === "0"),
    decimalCommas: section.delimiter === ";" || any("scale", /\d,\d/) || any("offset", /\d,\d/),
    scalesAreExponents: any("scale", /_SF$/i),
    scales: scaleUse(section),
    offsets: offsetUse(section, hexAddresses),
    firstDevice: section.rows.map((row) => cellOf(section, row, "device")).find((text) => /^\d/.test(text)),
    filled: new Set((Object.keys(section.columns) as ColumnKind[]).filter((kind) => any(kind, /./))),
  };
}
