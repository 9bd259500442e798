import { libraryDevice, libraryRows, withOwn } from "../../../src/maps/library";
import { TABLES, type Row, type TableName } from "../../../src/maps/types";
import { showStart, type Numbering } from "../../../src/protocol/modbus-range";
import { isEnv, parsed, readByRule } from "../../common/editor/draft";
import { translatorFor, type EditorNode, type Translate } from "../../common/editor/red";
import { recordsIn } from "../../common/editor/saved-values";
import { nameOf } from "../../common/editor/table/row-identity";
import { NUMBERING } from "../../common/fields/modbus";

export { nameOf };

export const MAP_TYPE = "dcon-modbus-map";

/** The map's own strings. The result is text: never put it in as HTML. */
export const say: Translate = (key, values) => translatorFor(MAP_TYPE)(`node.${key}`, values);

/** Nothing if a variable gives them, or if they are no list of rows. */
export const rowsIn: (points: unknown) => readonly Row[] | undefined = recordsIn;

/** Nothing if a variable gives it. */
export function numberingIn(value: unknown): Numbering | undefined {
  return parsed(() => readByRule(NUMBERING, value));
}

/** The rows of a map's library device and its own. Nothing if variables decide them. The device's starts are wire offsets. */
export function allRowsOf({ library, points }: EditorNode): readonly Row[] | undefined {
  const [device, own] = [libraryDevice(library), rowsIn(points)];
  if (isEnv(library) || !own) return undefined;
  return device ? withOwn(libraryRows(device), own, nameOf) : own;
}

/** What to call a map: its name, or else its library device. Empty if it has neither. */
export const titleOf = ({ name, library }: EditorNode): string => String(name || (libraryDevice(library)?.title ?? ""));

/** A row with a wire offset, as a map of that numbering saves it. */
export function inNumbering(row: Row & { readonly table: TableName; readonly start: number }, numbering: Numbering): Row {
  return { ...row, start: showStart(row.start, numbering, TABLES[row.table]) };
}
