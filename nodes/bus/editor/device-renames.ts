// When a bus is saved, the nodes that name its devices take their new names.
import { excerpt } from "../../../src/text";
import { deviceEdits } from "../../common/editor/device-users";
import { isEnv, parsed, readByRule } from "../../common/editor/draft";
import type { EditorNode } from "../../common/editor/red";
import { passOnRenames, renameBy } from "../../common/editor/renames";
import {
  knownAs,
  nameOf,
  noteFollowed,
  renamesBetween,
  uniqueBy,
  withOthersNames,
  type Renames,
  type Row,
} from "../../common/editor/table/row-identity";
import type { RowList } from "../../common/editor/table/row-list";
import { NAME } from "../devices/row";
import { say } from "./device-cells";

/** In a node's address, `12` and `msg` mean something else, so a row that is wrongly called so is followed neither from nor to there. */
const isName = (text: string | undefined): boolean => isEnv(text) || parsed(() => readByRule(NAME, text)) !== undefined;

/** A bad row stops no other at the deploy. So the others' renames are followed at once, and its own when it has a proper name. */
const wellNamed = (rows: readonly Row[]): Row[] => [...uniqueBy(rows, nameOf).values()].filter((row) => isName(nameOf(row)));

function renamesIn({ saved, rows }: RowList): Renames {
  const known = saved.filter((row) => isName(knownAs(row)));
  return renamesBetween(known, wellNamed(rows), (name) => say("rename.deleted", { name })) ?? new Map();
}

/** The saved names that nodes use, and that will lead to no row. */
function lostNames(list: RowList, inUse: ReadonlySet<string>): string[] {
  const [kept, rename] = [new Set(list.rows.map(knownAs)), renameBy(renamesIn(list))];
  const names = new Set(list.rows.map(nameOf));
  return list.saved.flatMap((row) => knownAs(row) ?? []).filter((name) => inUse.has(name) && !kept.has(name) && !names.has(rename(name)));
}

/** Says which devices are deleted although nodes use them, and which names now lead to another device. */
export function warningOn(list: RowList, inUse: ReadonlySet<string> = new Set()): string | undefined {
  const sentence = (key: string, names: string[]): string[] => (names.length > 0 ? [say(key, { names: excerpt(names.join(", ")) })] : []);
  const reused = withOthersNames(wellNamed(list.rows), renamesIn(list)).map(nameOf);
  return [...sentence("rename.inUse", lostNames(list, inUse)), ...sentence("rename.reused", reused)].join(" ") || undefined;
}

/** Call it as the bus's dialog is saved. */
export function followRenames(bus: EditorNode, list: RowList): void {
  const [renames, followed] = [renamesIn(list), new Set(wellNamed(list.rows))];
  const rename = renameBy(renames);
  noteFollowed(list.rows, (row) => (followed.has(row) ? nameOf(row) : rename(knownAs(row) ?? "")));
  passOnRenames(bus, renames, deviceEdits(bus, rename));
}
