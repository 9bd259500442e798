// Refuses a section whose columns cannot give points.
import { quote, t } from "../../../text";
import { holdsBits } from "../../types";
import type { ImportOptions } from "../contract";
import { ListError } from "../problems";
import { saysHex, type ColumnKind, type Heading } from "./headings";
import type { Section } from "./sections";

/** Several columns of these kinds are read together, or checked against each other. */
const MAY_REPEAT: readonly ColumnKind[] = ["name", "order", "texts", "min", "max", "unclearScale", "otherType"];

export const titleOf = ({ heading, index }: Heading): string => heading || `#${index + 1}`;

function checkEssentials({ header, rows, columns }: Section, { table, words }: ImportOptions): void {
  const mayBeBits = columns.table || columns.functionCode || (table && holdsBits(table));
  const needsType = !mayBeBits && words?.type?.[""] === undefined;
  const missing = (["name", "address", "type"] as const).filter((kind) => !columns[kind] && (kind !== "type" || needsType));
  if (missing.length === 0) return;
  const { line, cells } = header.line === 0 ? (rows[0] ?? header) : header;
  const found = t`Line ${line} has ${quote(cells.filter(Boolean).join(" | "))}`;
  throw new ListError(t`These columns were not found: ${missing.join(", ")}. ${found}. Give each its role in columns`, ["columns"]);
}

export function checkColumns(section: Section, options: ImportOptions): void {
  checkEssentials(section, options);
  const { heading = "" } = section.columns.address ?? {};
  const countsFrom0 = options.numbering === "offset" || (saysHex(heading) && options.numbering !== "from-1");
  if (countsFrom0 && /\b(1|one)[- ]?based|base[- ]?1\b/i.test(heading))
    throw new ListError(t`The column ${quote(heading)} counts from 1, but wire offsets count from 0. Give numbering: from-1`, [
      "numbering",
    ]);
  for (const column of Object.values(section.columns)) {
    const [rival] = column.rivals;
    if (rival?.rank !== column.rank || MAY_REPEAT.includes(column.kind)) continue;
    const [first, second] = [quote(titleOf(column)), quote(titleOf(rival))];
    throw new ListError(t`The columns ${first} and ${second} have the same role. Give one of them another`, ["columns"]);
  }
}
