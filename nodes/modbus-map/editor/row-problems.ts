import { textOf } from "../../../src/errors";
import { repeatedName } from "../../../src/maps/parse-map";
import { parsePoint, type RowContext } from "../../../src/maps/parse-point";
import { MOST_POINTS, type Row } from "../../../src/maps/types";
import { MOST_REGISTERS_READ, NUMBERINGS } from "../../../src/protocol/modbus-range";
import type { Text } from "../../../src/text";
import { unless } from "../../common/editor/checks";
import { isEnv, parsed, readByRule, type Draft } from "../../common/editor/draft";
import type { Check } from "../../common/editor/spec";
import { translationsFor } from "../../common/translations";
import { MAX_COUNT } from "../fields";
import { nameOf, numberingIn, rowsIn, say } from "./saved-map";

/** The runtime's sentence, in the editor's language. */
export const inEditorLanguage = (text: Text): string => text.render(translationsFor(say("language")));

/** Every keystroke has all rows checked. An edit replaces its row, so the others' verdicts hold. */
const verdicts = new WeakMap<Row, { readonly settings: string; readonly problem: Text | undefined }>();

function problemWith(row: Row, context: RowContext): Text | undefined {
  try {
    return void parsePoint(row, context);
  } catch (error) {
    return textOf(error);
  }
}

/** For each row, what the runtime would refuse. A variable has no value until the flow runs, so a row with one passes. */
export function rowProblems(rows: readonly Row[], draft: Draft): (Text | undefined)[] {
  const known = numberingIn(draft.get("numbering"));
  const maxCount = parsed(() => readByRule(MAX_COUNT, draft.get("maxCount"))) ?? MOST_REGISTERS_READ;
  const settings = `${known} ${maxCount}`;
  const judge = (row: Row): Text | undefined => {
    if (Object.entries(row).some(([key, value]) => key !== "name" && key !== "unit" && isEnv(value))) return undefined;
    const problems = (known ? [known] : NUMBERINGS).map((numbering) => problemWith(row, { numbering, maxCount, order: "ABCD" }));
    return problems.every(Boolean) ? problems[0] : undefined;
  };
  const firstRows = new Map<string, number>();
  return rows.map((row, index) => {
    if (verdicts.get(row)?.settings !== settings) verdicts.set(row, { settings, problem: judge(row) });
    const first = firstRows.get(nameOf(row));
    if (first === undefined) firstRows.set(nameOf(row), index);
    return verdicts.get(row)?.problem ?? (first === undefined ? undefined : repeatedName(first));
  });
}

export const validRows: Check = (value, draft) => {
  const rows = rowsIn(value);
  if (!rows) return unless(false, "list");
  if (rows.length > MOST_POINTS) return say("full", { most: MOST_POINTS });
  const problems = rowProblems(rows, draft);
  const wrong = problems.filter(Boolean).length;
  return wrong === 0 ? undefined : say("wrongRows", { wrong, first: problems.findIndex(Boolean) + 1 });
};
