// A role is what the user sees and sets of a column. Several kinds of column may share one: "R/W" and "Writable" both give the access.
import { t } from "../../../text";
import type { ImportOptions, Role } from "../contract";
import type { SheetRow } from "../file/grid";
import { ListError } from "../problems";
import { isFilled } from "../words/spelling";
import { holdsFormulas } from "./by-cells";
import type { ColumnKind, Heading } from "./headings";

/** Before that of every heading. */
const USER_RANK = -1e6;

/** The kinds that are not named as their role is. Those with the role `ignore` put nothing into a point, but may leave a row out. */
const OTHER_ROLES = {
  functionCode: "function",
  writable: "access",
  formula: "scale",
  lastAddress: "length",
  signed: "type",
  isScale: "ignore",
  unclearScale: "ignore",
  inverted: "ignore",
  device: "ignore",
  otherType: "ignore",
} as const;

const hasOtherRole = (kind: ColumnKind): kind is keyof typeof OTHER_ROLES => kind in OTHER_ROLES;
export const roleOf = (kind: ColumnKind): Role => (hasOtherRole(kind) ? OTHER_ROLES[kind] : kind);

function kindFor(role: Exclude<Role, "ignore">, headed: ColumnKind | undefined, cells: readonly string[]): ColumnKind {
  if ((role === "scale" || role === "exponent") && (headed === "formula" || holdsFormulas(cells))) return "formula";
  if (headed && roleOf(headed) === role) return headed;
  return role === "function" ? "functionCode" : role;
}

/** The roles that the user gave, by the column's index. */
export function givenRoles({ columns = {} }: ImportOptions, rows: readonly SheetRow[]): Map<number, Role> {
  const width = rows.reduce((widest, { cells }) => Math.max(widest, cells.length), 0);
  const beyond = Object.entries(columns).find(([number, role]) => Number(number) > width && role !== "ignore");
  if (beyond) throw new ListError(t`columns gives column ${beyond[0]} a role, but the list has only ${width} columns`, ["columns"]);
  return new Map(Object.entries(columns).map(([number, role]) => [Number(number) - 1, role]));
}

/** A column that the user gave a role takes it from any that has it by its heading. Other names stay, for the rows that lack one. */
export function withGivenRoles(
  headed: readonly Heading[],
  given: ReadonlyMap<number, Role>,
  header: SheetRow,
  rows: readonly SheetRow[],
): Heading[] {
  const chosen = [...given].flatMap(([index, role]): Heading | [] => {
    if (role === "ignore") return [];
    const cells = rows.map((row) => row.cells[index] ?? "").filter(isFilled);
    const kind = kindFor(role, headed.find((each) => each.index === index)?.kind, cells);
    return { index, heading: header.cells[index] ?? "", kind, rank: USER_RANK, from: "user" };
  });
  const isReplaced = ({ index, kind }: Heading): boolean =>
    given.has(index) || (kind !== "name" && chosen.some((each) => each.kind === kind));
  return [...chosen, ...headed.filter((each) => !isReplaced(each))];
}
