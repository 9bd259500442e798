// The importer's entry. `file/` turns bytes into cells, `columns/` finds the headings and each column's role, `rows/` makes a point of
// each row, and `words/` knows how vendors spell things.
import { quote, t, type Text } from "../../text";
import { describeColumns } from "./columns/describe";
import { gridOf, holdsList, likenessToList } from "./columns/heading-row";
import { listOf } from "./columns/sections";
import { MOST_FILE_BYTES, MOST_WORKBOOK_BYTES, type Imported, type ImportOptions } from "./contract";
import { fileText, fileTooLarge, isZip } from "./file/file-text";
import { tooManyLines, type Grid } from "./file/grid";
import { sheetsOf, type Sheet } from "./file/workbook";
import { problem, withOutline } from "./problems";
import { Reading } from "./reading";
import { listHabitsOf } from "./rows/habits";
import { addsOffsets, offsetUse } from "./rows/offset-column";
import { refuseMixedScales } from "./rows/scale-column";

const MOST_DEVICES = 256;

function importGrid(grid: Grid, options: ImportOptions): Imported<Text> {
  const list = listOf(grid, options);
  const { sections, headingLine } = list;
  const habits = listHabitsOf(sections);
  const outline = {
    headingLine,
    ...describeColumns(sections, (section) => addsOffsets(offsetUse(section))),
    ...(habits.devices.length > 1 && { devices: habits.devices.slice(0, MOST_DEVICES) }),
  };
  return withOutline(outline, () => {
    if (sections.every(({ rows }) => rows.length === 0)) throw problem(t`The file has headings, but no rows under them`);
    if (options.scaleMeans) refuseMixedScales(sections);
    return { ...new Reading(list, habits, options).read(), ...outline };
  });
}

/** Reads a CSV or TSV file. What is wrong with a row is among the problems; what is wrong with the whole is `BAD_INPUT`. */
export function importRegisterList(bytes: Uint8Array, options: ImportOptions = {}): Imported<Text> {
  if (bytes.length > MOST_FILE_BYTES) throw fileTooLarge();
  return importGrid(gridOf(fileText(bytes, options.encoding)), options);
}

/** The first sheet with known headings and addresses under them, or else the one that looks most like a list. A hidden one is often out of date. */
function sheetWithList(all: readonly Sheet[]): Sheet | undefined {
  const sheets = all.filter(({ isHidden }) => !isHidden);
  const likeness = (sheet: Sheet): number => (sheet.tooLong ? 1 : likenessToList(sheet.rows));
  return sheets.find(holdsList) ?? sheets.toSorted((a, b) => likeness(b) - likeness(a))[0];
}

async function importWorkbook(bytes: Uint8Array, options: ImportOptions): Promise<Imported<Text>> {
  if (bytes.length > MOST_WORKBOOK_BYTES) throw fileTooLarge();
  const all = await sheetsOf(bytes);
  const sheets = all.map(({ name }) => name);
  const sheet = options.sheet === undefined ? (sheetWithList(all) ?? all[0]) : all.find(({ name }) => name === options.sheet);
  const outline = { sheets, sheet: sheet?.name };
  return withOutline(outline, () => {
    if (!sheet) throw problem(t`The workbook has no sheet ${quote(options.sheet ?? "")}. It has ${quote(sheets)}`);
    if (sheet.tooLong) throw tooManyLines();
    return { ...importGrid(sheet, options), ...outline };
  });
}

/** Reads a workbook or a text file, whichever the bytes are. */
export async function importFile(bytes: Uint8Array, options: ImportOptions = {}): Promise<Imported<Text>> {
  return isZip(bytes) ? importWorkbook(bytes, options) : importRegisterList(bytes, options);
}
