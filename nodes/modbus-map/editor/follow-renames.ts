// When a map is saved, the nodes that name its points take their new names.
import type { Row } from "../../../src/maps/types";
import { excerpt } from "../../../src/text";
import { toBoolean } from "../../common/editor/draft";
import { nodesWithListedMap } from "../../common/editor/listed-maps";
import type { EditorNode } from "../../common/editor/red";
import { asNames, editFor, passOnRenames, renameBy, warnAfterSave, type Edit } from "../../common/editor/renames";
import { nameOf, noteFollowed, renamesBetween, withOthersNames, type Renames } from "../../common/editor/table/row-identity";
import type { RowList } from "../../common/editor/table/row-list";
import { pointEdits } from "../../mqtt/editor/naming";
import { say } from "./saved-map";

/** The fields of a points node that name points: in a list, or as an object's keys. */
const NAMING_FIELDS = ["names", "rest"];

function editsFor(node: EditorNode, renames: Renames): Edit[] {
  return editFor(
    node,
    NAMING_FIELDS.map((field) => [field, asNames(node[field], renameBy(renames))]),
  );
}

const renamesIn = ({ saved, rows }: RowList): Renames | undefined => renamesBetween(saved, rows, (name) => say("rename.deleted", { name }));

/** Names in messages cannot follow, so a writable point that takes another's name will get the writes that were meant for that one. */
export function renameWarning(list: RowList): string | undefined {
  const isWritable = (row: Row): boolean => toBoolean(row.writable ?? false) !== false;
  const names = withOthersNames(list.rows, renamesIn(list) ?? new Map())
    .filter(isWritable)
    .map(nameOf);
  return names.length > 0 ? say("rename.reused", { names: excerpt(names.join(", ")) }) : undefined;
}

/** Call it as the map's dialog is saved. */
export function followRenames(map: EditorNode, list: RowList): void {
  const [renames, warning] = [renamesIn(list), renameWarning(list)];
  if (!renames) return;
  noteFollowed(list.rows);
  const users = [...(map.users ?? []), ...nodesWithListedMap(map.id)].filter(({ type }) => type === "dcon-modbus-points");
  passOnRenames(map, renames, [...users.flatMap((node) => editsFor(node, renames)), ...pointEdits(map, renameBy(renames))]);
  warnAfterSave(warning);
}
