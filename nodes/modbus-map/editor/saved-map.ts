import { libraryDevice, libraryRows, withOwn } from "../../../src/maps/library";
import { tableOf } from "../../../src/maps/parse-point";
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

/** A library device's row, as a map of that numbering would save it. */
export const fromLibrary = (row: Row, numbering: Numbering): Row =>
  inNumbering({ ...row, table: tableOf(row), start: Number(row.start) }, numbering);

/** The rows of a map's library device and its own, all in the map's numbering. Nothing if variables decide them. */
export function allRowsOf({ library, points, numbering }: EditorNode): readonly Row[] | undefined {
  const [device, own] = [libraryDevice(library), rowsIn(points)];
  if (isEnv(library) || !own) return undefined;
  if (!device) return own;
  const given = libraryRows(device).map((row) => fromLibrary(row, numberingIn(numbering) ?? "offset"));
  return withOwn(given, own, nameOf);
}

/** What to call a map: its name, or else its library device. Empty if it has neither. */
export const titleOf = ({ name, library }: EditorNode): string => String(name || (libraryDevice(library)?.title ?? ""));

/** A row with a wire offset, as a map of that numbering saves it. */
export function inNumbering(row: Row & { readonly table: TableName; readonly start: number }, numbering: Numbering): Row {
  return { ...row, start: showStart(row.start, numbering, TABLES[row.table]) };
}
