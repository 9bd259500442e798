import { DconError } from "../../errors";
import { quote, t, type Text } from "../../text";
import { holdsBits, MOST_POINTS } from "../types";
import { uniqueNames } from "../unique-names";
import { statesCalculation } from "./calculations";
import { problem, RowCells } from "./cells";
import { describeColumns } from "./column-roles";
import { MOST_FILE_BYTES, type Imported, type ImportedPoint, type ImportOptions, type Question, type RowProblem } from "./contract";
import { fileText, fileTooLarge } from "./file-text";
import { habitsOf } from "./habits";
import { saysHex } from "./headings";
import { offsetWarning } from "./offset-column";
import { Unsettled } from "./place";
import { isNumber, pointOf } from "./point";
import { Remarks } from "./remarks";
import { refuseMixedScales, scaleWarning } from "./scale-column";
import { scaleExampleOf } from "./scale-example";
import { sheetOf, type Section } from "./sheet";

/** A file with more wrong rows than this is not a register list. */
const MOST_PROBLEMS = 5000;

function checkColumns({ header, columns }: Section, { table, numbering }: ImportOptions): void {
  const mayBeBits = columns.table || columns.functionCode || (table && holdsBits(table));
  const missing = (["name", "address", "type"] as const).filter((kind) => !columns[kind] && !(kind === "type" && mayBeBits));
  if (missing.length > 0) {
    const found = t`Line ${header.line} has ${quote(header.cells.filter(Boolean).join(" | "))}`;
    throw problem(
      t`These columns were not found: ${missing.join(", ")}. ${found}. Give the list a row of headings, such as name, address, type`,
    );
  }
  const { heading = "" } = columns.address ?? {};
  if (/\b(1|one)[- ]?based|base[- ]?1\b/i.test(heading) && (numbering === "offset" || saysHex(heading)))
    throw problem(
      t`The column ${quote(heading)} counts from 1, but wire offsets count from 0. Subtract 1 from each, and rename the column`,
    );
  for (const [kind, { heading, rank, rivals }] of Object.entries(columns)) {
    const [rival] = rivals;
    if (rival?.rank !== rank || ["name", "unclearScale", "otherType"].includes(kind)) continue;
    throw problem(t`Line ${header.line} has the columns ${quote(heading)} and ${quote(rival.heading)}. Remove or rename one`);
  }
}

class Reading {
  readonly found: { readonly line: number; readonly point: ImportedPoint }[] = [];
  readonly problems: RowProblem<Text>[] = [];
  readonly needs = new Set<Question>();
  /** All rows that were read, kept or not. */
  readonly rows: RowCells[] = [];

  constructor(
    private readonly options: ImportOptions,
    private readonly titleCalculation: string | undefined,
  ) {}

  /** Gives false once the limit on points or on wrong rows has been reached. */
  readSection(section: Section): boolean {
    checkColumns(section, this.options);
    const { address } = section.columns;
    if (address?.rivals[0]) {
      const message = t`The addresses are taken from the column ${quote(address.heading)}, not from ${quote(address.rivals[0].heading)}`;
      this.problems.push({ line: section.header.line, message });
    }
    const habits = habitsOf(section);
    const remarks = new Remarks(section, this.titleCalculation);
    for (const row of section.rows) {
      if (this.found.length === MOST_POINTS || this.rows.length - this.found.length === MOST_PROBLEMS) {
        const reason = t`a map holds ${MOST_POINTS} points, and a list may have ${MOST_PROBLEMS} wrong rows`;
        this.problems.push({ line: row.line, message: t`Left out, with all lines after it: ${reason}` });
        return false;
      }
      this.readRow(new RowCells(section, habits, row), remarks);
    }
    return true;
  }

  private readRow(cells: RowCells, remarks: Remarks): void {
    const { line } = cells.row;
    this.rows.push(cells);
    try {
      const changes: Text[] = [];
      const point = pointOf(cells, this.options, (change) => changes.push(change));
      const warnings = isNumber(point) ? [scaleWarning(cells, this.options), offsetWarning(cells), remarks.warning(cells, point)] : [];
      for (const change of changes) this.problems.push({ line, message: t`Changed: ${change}` });
      for (const warning of warnings) if (warning) this.problems.push({ line, message: t`Check: ${warning}`, point: this.found.length });
      this.found.push({ line, point });
    } catch (error) {
      if (!(error instanceof DconError)) throw error;
      if (error instanceof Unsettled) for (const question of error.needs) this.needs.add(question);
      else this.problems.push({ line, message: t`Left out: ${error.text}` });
    }
  }
}

/** Reads a CSV or TSV file. What is wrong with a row is among the problems; what is wrong with the whole is `BAD_INPUT`. */
export function importRegisterList(bytes: Uint8Array, options: ImportOptions = {}): Imported<Text> {
  if (bytes.length > MOST_FILE_BYTES) throw fileTooLarge();
  const { titles, sections } = sheetOf(fileText(bytes, options.encoding));
  if (options.scaleMeans) refuseMixedScales(sections);
  const reading = new Reading(options, titles.find(statesCalculation));
  for (const section of sections) if (!reading.readSection(section)) break;
  const { found, problems, needs, rows } = reading;
  if (needs.size > 0) throw new Unsettled((["table", "numbering"] as const).filter((question) => needs.has(question)));
  if (sections.every((section) => section.rows.length === 0)) throw problem(t`The file has headings, but no rows under them`);

  const unique = uniqueNames(
    [],
    found.map(({ point }) => point.name),
  );
  const points = found.map(({ line, point }) => {
    const name = unique(point.name);
    if (name !== point.name)
      problems.push({ line, message: t`Changed: ${t`the name ${quote(point.name)} is repeated, so it is now ${quote(name)}`}` });
    return { ...point, name };
  });
  problems.sort((a, b) => a.line - b.line);
  return { points, problems, ...describeColumns(rows), scaleExample: scaleExampleOf(rows, options) };
}
