// Goes through a list's rows, and collects their points and their problems.
import { DconError } from "../../errors";
import { quote, t, type Text } from "../../text";
import { MOST_POINTS } from "../types";
import { uniqueNames } from "../unique-names";
import { checkColumns, titleOf } from "./columns/check";
import type { List, Section } from "./columns/sections";
import type { Imported, ImportOptions, Question, RowProblem, UnknownWord, WordKind } from "./contract";
import { Unsettled, WordError } from "./problems";
import { RowCells, type Notes } from "./rows/cells";
import { isNumber } from "./rows/details";
import { Exponents, unlinkedRows } from "./rows/exponents";
import { habitsOf, type Habits, type ListHabits } from "./rows/habits";
import { checkAgainstPrevious, checkLowWordFirst, refuseLostZero } from "./rows/neighbours";
import { draftOf, type Draft } from "./rows/point";
import { Remarks } from "./rows/remarks";
import { scaleExampleOf } from "./rows/scale-example";
import { tellingAmong } from "./rows/titles";

/** A file with more wrong rows than this is not a register list. */
const MOST_PROBLEMS = 5000;
/** More than this means that a column has the wrong role. */
const MOST_WORDS = 50;

interface Taken extends Draft {
  readonly changes: Text[];
  readonly doubts: Text[];
}

export class Reading {
  /** All rows that were read, kept or not. */
  private readonly rows: RowCells[] = [];
  private readonly taken: Taken[] = [];
  private readonly problems: RowProblem<Text>[] = [];
  private readonly needs = new Set<Question>();
  private readonly words = new Map<string, UnknownWord>();

  constructor(
    private readonly list: List,
    private readonly habits: ListHabits,
    private readonly options: ImportOptions,
  ) {}

  read(): Imported<Text> {
    const { titles, sections } = this.list;
    const remarked = tellingAmong(titles);
    for (const section of sections) if (!this.readSection(section, new Remarks(section, remarked))) break;
    if (this.needs.size > 0) throw new Unsettled((["table", "numbering"] as const).filter((question) => this.needs.has(question)));
    const { points, lines } = this.named(this.linked());
    const problems = this.problems.sort((a, b) => a.line - b.line);
    return { points, lines, problems, unknownWords: [...this.words.values()], scaleExample: scaleExampleOf(this.rows) };
  }

  /** Gives false once the limit on points or on wrong rows has been reached. */
  private readSection(section: Section, remarks: Remarks): boolean {
    checkColumns(section, this.options);
    const habits = habitsOf(section, this.habits);
    this.noteOtherAddresses(section, habits);
    for (const row of section.rows) {
      if (this.taken.length === MOST_POINTS || this.rows.length - this.taken.length === MOST_PROBLEMS) {
        const reason = t`a map holds ${MOST_POINTS} points, and a list may have ${MOST_PROBLEMS} wrong rows`;
        this.problems.push({ line: row.line, message: t`Left out, with all lines after it: ${reason}` });
        return false;
      }
      const cells = new RowCells(section, habits, row, this.options);
      this.rows.push(cells);
      this.unlessLeftOut(cells, () => this.readRow(cells, remarks));
    }
    return true;
  }

  private noteOtherAddresses({ header, columns: { address, offset } }: Section, habits: Habits): void {
    const other = address?.rivals[0] ?? (habits.offsets === "addresses" ? offset : undefined);
    if (!address || !other) return;
    const message = t`The addresses are taken from the column ${quote(titleOf(address))}, not from ${quote(titleOf(other))}`;
    this.problems.push({ line: header.line, message });
  }

  private readRow(cells: RowCells, remarks: Remarks): void {
    const [changes, doubts]: [Text[], Text[]] = [[], []];
    const notes: Notes = {
      changed: (change) => changes.push(change),
      check: (doubt) => doubts.push(doubt),
      unknown: (kind, word) => this.noteWord(kind, word, cells),
    };
    const draft = draftOf(cells, notes);
    refuseLostZero(draft, this.taken.at(-1));
    checkAgainstPrevious(draft, this.taken.at(-1), notes);
    checkLowWordFirst(draft, notes);
    const warning = isNumber(draft.point) && remarks.warning(draft);
    if (warning) doubts.push(warning);
    if (cells.row.isHidden) doubts.push(t`the workbook hides this row, so it may not be meant for use`);
    this.taken.push({ ...draft, changes, doubts });
  }

  private unlessLeftOut(cells: RowCells, work: () => void): void {
    try {
      work();
    } catch (error) {
      if (!(error instanceof DconError)) throw error;
      if (error instanceof WordError) this.noteWord(error.kind, error.word, cells);
      if (error instanceof Unsettled) for (const question of error.needs) this.needs.add(question);
      else this.problems.push({ line: cells.row.line, message: t`Left out: ${error.text}` });
    }
  }

  private noteWord(kind: WordKind, word: string, { row }: RowCells): void {
    const key = `${kind} ${word}`;
    const known = this.words.get(key);
    if (known || this.words.size < MOST_WORDS)
      this.words.set(key, { kind, word, line: known?.line ?? row.line, rows: (known?.rows ?? 0) + 1 });
  }

  /** The rows that remain, each with the row that holds its exponent. */
  private linked(): Map<Taken, Draft | undefined> {
    const exponents = new Exponents(this.rows, this.taken);
    const kept = new Map<Taken, Draft | undefined>();
    for (const row of this.taken) this.unlessLeftOut(row.cells, () => kept.set(row, row.link && exponents.of(row, row.link)));
    const doubts = unlinkedRows(this.taken, new Set([...kept.values()].flatMap((exponent) => exponent ?? [])));
    for (const row of kept.keys()) row.doubts.push(...[doubts.get(row) ?? []].flat());
    return kept;
  }

  /** Makes the names unique, and adds each point's notes to the problems. */
  private named(kept: ReadonlyMap<Taken, Draft | undefined>): Pick<Imported, "points" | "lines"> {
    const rows = [...kept.keys()];
    const unique = uniqueNames(
      [],
      rows.map(({ point }) => point.name),
    );
    const names = new Map<Draft | undefined, string>(rows.map((row) => [row, unique(row.point.name)]));
    const points = rows.map((row, index) => {
      const { cells, point, changes, doubts } = row;
      const [name = point.name, exponent] = [names.get(row), names.get(kept.get(row))];
      if (name !== point.name) changes.push(t`the name ${quote(point.name)} is repeated, so it is now ${quote(name)}`);
      for (const change of changes) this.problems.push({ line: cells.row.line, message: t`Changed: ${change}` });
      for (const doubt of doubts) this.problems.push({ line: cells.row.line, message: t`Check: ${doubt}`, point: index });
      return { ...point, name, ...(exponent !== undefined && { exponent }) };
    });
    return { points, lines: rows.map(({ cells }) => cells.row.line) };
  }
}
