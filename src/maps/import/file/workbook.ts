// Reads the sheets of an .xlsx file. The libraries are loaded only when a workbook comes.
import { DconError, textOf } from "../../../errors";
import { t } from "../../../text";
import { problem } from "../problems";
import { tidy, type Grid, type SheetRow } from "./grid";
import { asDisplayed, bookOf, hiddenLinesIn, mergesIn, tabsIn, withCellsAsShown, withinLines, type Merge } from "./sheet-xml";
import { xmlFilesIn } from "./unzip";

export interface Sheet extends Grid {
  readonly name: string;
  /** It has more lines than a list may have, so its rows were not read. */
  readonly tooLong: boolean;
  readonly isHidden: boolean;
}

/** A date is usually a range such as 1-12 that the spreadsheet mistook. */
function textOfCell(value: unknown): string {
  if (typeof value === "number") return String(asDisplayed(value));
  return value instanceof Date ? `#DATE ${value.toJSON()?.slice(0, 10)}` : tidy(String(value ?? ""));
}

function rowsOf(data: readonly (readonly unknown[])[], merges: readonly Merge[], hiddenLines?: ReadonlySet<number>): SheetRow[] {
  const rows = data.map((values, index) => ({
    line: index + 1,
    cells: values.map(textOfCell),
    merged: new Set<number>(),
    isHidden: hiddenLines?.has(index + 1),
  }));
  const filled = rows.filter(({ cells }) => cells.some(Boolean));
  for (const { column, firstLine, lastLine } of merges) {
    const [first, ...below] = rows.slice(firstLine - 1, lastLine);
    const text = first?.cells[column];
    if (!text) continue;
    for (const { cells, merged } of below) {
      cells[column] = text;
      merged.add(column);
    }
  }
  return filled;
}

async function readSheets(bytes: Uint8Array): Promise<Sheet[]> {
  const files = await xmlFilesIn(bytes);
  if (!files.has("xl/workbook.xml"))
    throw problem(t`The file is a ZIP archive or an .ods file, not an .xlsx workbook. Save it as .xlsx or CSV`);
  const book = bookOf(files);
  const extras = tabsIn(files).map(({ path, isHidden }) => {
    // The reader takes minutes over a few megabytes of white space.
    const xml = withinLines((files.get(path) ?? "").replace(/\s\s+/g, " "));
    files.set(path, xml === undefined ? "<worksheet><sheetData></sheetData></worksheet>" : withCellsAsShown(xml, book));
    return { tooLong: xml === undefined, isHidden, merges: mergesIn(xml ?? ""), hiddenLines: hiddenLinesIn(xml ?? "") };
  });
  const { strToU8, zipSync } = await import("fflate");
  // The reader gets an archive of the files that were counted, since another way of unpacking the first might find others in it.
  const counted = zipSync(Object.fromEntries([...files].map(([path, xml]) => [path, strToU8(xml)])), { level: 0 });
  const { default: readXlsxFile } = await import("read-excel-file/universal");
  const sheets = await readXlsxFile(counted);
  return sheets.flatMap(({ sheet, data }, index) => {
    const { tooLong = false, isHidden = false, merges = [], hiddenLines } = extras[index] ?? {};
    // A tab that holds only a chart has no data.
    return data ? { name: sheet, tooLong, isHidden, rows: rowsOf(data, merges, hiddenLines) } : [];
  });
}

export async function sheetsOf(bytes: Uint8Array): Promise<Sheet[]> {
  try {
    return await readSheets(bytes);
  } catch (error) {
    if (error instanceof DconError) throw error;
    throw problem(t`The workbook cannot be read: ${textOf(error)}. Save it again, as .xlsx or CSV`);
  }
}
