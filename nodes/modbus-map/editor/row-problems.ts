import { textOf } from "../../../src/errors";
import { libraryDevice, withOwn } from "../../../src/maps/library";
import { exponentWarning, linkProblems, readRulesOf, type ReadRules } from "../../../src/maps/link-points";
import { parseMap, repeatedName } from "../../../src/maps/parse-map";
import { parsePoint, type RowContext } from "../../../src/maps/parse-point";
import { MOST_POINTS, type Point, type Row } from "../../../src/maps/types";
import { MOST_REGISTERS_READ, NUMBERINGS } from "../../../src/protocol/modbus-range";
import { t, type Text } from "../../../src/text";
import { unless } from "../../common/editor/checks";
import { isEnv, parsed, readByRule, type Draft } from "../../common/editor/draft";
import { inEditorLanguage } from "../../common/editor/language";
import type { Check } from "../../common/editor/spec";
import { MAX_COUNT } from "../fields";
import { nameOf, numberingIn, rowsIn, say } from "./saved-map";

/** What a row is by itself. It has neither if a variable decides that. */
interface Verdict {
  readonly point?: Point;
  readonly problem?: Text;
}

/** Every keystroke has all rows checked. An edit replaces its row, so the others' verdicts hold. */
const verdicts = new WeakMap<Row, Verdict & { readonly settings: string }>();

function parseRow(row: Row, context: RowContext): Verdict {
  try {
    return { point: parsePoint(row, context) };
  } catch (error) {
    const isMistyped = typeof row.texts === "string" && !row.texts.trim().startsWith("{") && row.texts.trim() !== "";
    return { problem: isMistyped ? t`texts needs one line for each value, such as 0 = stop, and no value twice` : textOf(error) };
  }
}

const maxCountIn = (draft: Draft): number => parsed(() => readByRule(MAX_COUNT, draft.get("maxCount"))) ?? MOST_REGISTERS_READ;

function verdictsOn(rows: readonly Row[], draft: Draft, maxCount: number): Verdict[] {
  const [known, bitWrites] = [numberingIn(draft.get("numbering")), draft.mayBeOn("bitWrites")];
  const settings = `${known} ${maxCount} ${bitWrites}`;
  const judge = (row: Row): Verdict => {
    if (Object.entries(row).some(([key, value]) => key !== "name" && key !== "unit" && [value].flat().some(isEnv))) return {};
    const each = (known ? [known] : NUMBERINGS).map((numbering) => parseRow(row, { numbering, maxCount, bitWrites, order: "ABCD" }));
    return (known || each.every(({ problem }) => problem) ? each[0] : undefined) ?? {};
  };
  return rows.map((row) => {
    if (verdicts.get(row)?.settings !== settings) verdicts.set(row, { settings, ...judge(row) });
    return verdicts.get(row) ?? {};
  });
}

/** What is wrong between rows, such as an exponent that names no point. It can be told only once every point is known. */
function problemsBetween(own: readonly Verdict[], draft: Draft, rules: ReadRules): Map<Point, Text> | undefined {
  const points = own.flatMap(({ point }) => (point && !isEnv(point.name) ? point : []));
  const isKnown = points.length === own.length && !isEnv(draft.get("bitWrites"));
  const fromLibrary = isKnown ? parsed(() => parseMap({ library: draft.get("library") }).points) : undefined;
  return (
    fromLibrary &&
    linkProblems(
      withOwn(fromLibrary, points, ({ name }) => name),
      rules,
    )
  );
}

/** For each row, what the runtime would refuse. A variable has no value until the flow runs, so a row with one passes. */
export function rowProblems(rows: readonly Row[], draft: Draft): (Text | undefined)[] {
  const rules = readRulesOf(maxCountIn(draft), libraryDevice(draft.get("library")));
  const own = verdictsOn(rows, draft, rules.maxCount);
  const between = problemsBetween(own, draft, rules);
  const firstRows = new Map<string, number>();
  return rows.map((row, index) => {
    const { point, problem } = own[index] ?? {};
    const first = firstRows.get(nameOf(row));
    if (first === undefined) firstRows.set(nameOf(row), index);
    return problem ?? (first === undefined ? point && between?.get(point) : repeatedName(first));
  });
}

/** Says which points can never have a value, since no read can hold them together with their exponents. */
export function remarkOnExponents(draft: Draft): string | undefined {
  const points = rowsIn(draft.get("points"));
  if (!points?.some(({ exponent }) => exponent)) return undefined;
  const fields = Object.fromEntries(["library", "numbering", "maxCount", "bitWrites"].map((field) => [field, draft.get(field)]));
  const warning = parsed(() => exponentWarning(parseMap({ ...fields, points })));
  return warning && inEditorLanguage(warning);
}

export const validRows: Check = (value, draft) => {
  const rows = rowsIn(value);
  if (!rows) return unless(false, "list");
  if (rows.length > MOST_POINTS) return say("full", { most: MOST_POINTS });
  const problems = rowProblems(rows, draft);
  const wrong = problems.filter(Boolean).length;
  return wrong === 0 ? undefined : say("wrongRows", { wrong, first: problems.findIndex(Boolean) + 1 });
};
