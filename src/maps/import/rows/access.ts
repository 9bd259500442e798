// Whether a row may be written and read. Unless the list says that it may be written, it is read-only.
import { quote, t } from "../../../text";
import { takesWrites, type TableName } from "../../types";
import type { Access, ImportedPoint } from "../contract";
import { accessNamed } from "../words/access";
import { yesOrNo } from "../words/spelling";
import { namesWriteFunction } from "../words/tables";
import type { Notes, RowCells } from "./cells";

/** Yes and no mean something only under a heading that asks, or in a column that the user gave the role. */
function accessIn(cells: RowCells, kind: "access" | "writable"): Access | undefined {
  const text = cells.text(kind);
  const named = accessNamed(cells.meaningOf("access", text) ?? text);
  if (named !== "writable" && named) return named;
  if (named) return cells.habits.marksReadWrite || cells.meaningOf("access", text) ? "write" : "read-write";
  const isYes = kind === "writable" || (cells.isGiven(kind) && !/^\d$/.test(text)) ? yesOrNo(text) : undefined;
  if (isYes === undefined) return undefined;
  return isYes === /read.?only|^ro$|只读/i.test(cells.heading(kind)) ? "read" : "read-write";
}

function statedAccess(cells: RowCells, notes: Notes): Access {
  const kind = (["access", "writable"] as const).find((each) => cells.habits.filled.has(each));
  if (!kind) return namesWriteFunction(cells.code("functionCode")) ? "read-write" : "read";
  const [text, access] = [cells.text(kind), accessIn(cells, kind)];
  if (!access && text !== "") {
    notes.changed(t`the access ${quote(text)} is not understood, so the point is read-only`);
    notes.unknown("access", text);
  }
  return accessIn(cells, "writable") === "read" ? "read" : (access ?? "read");
}

export function accessOf(cells: RowCells, table: TableName, notes: Notes): Pick<ImportedPoint, "writable" | "readable"> {
  const access = statedAccess(cells, notes);
  if (access === "read") return {};
  if (takesWrites(table)) return { writable: true, readable: access === "write" ? false : undefined };
  notes.changed(t`an input cannot be written, so the point is read-only`);
  return {};
}
