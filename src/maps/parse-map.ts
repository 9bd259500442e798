import { DconError, textOf } from "../errors";
import { MOST_BITS_READ, MOST_REGISTERS_READ, NUMBERINGS } from "../protocol/modbus-range";
import { WORD_ORDERS } from "../protocol/register-data";
import { quote, t, type Text } from "../text";
import { isBlank, isRecord, parseBoolean, parseChoice, parseInteger, parseList, parseText, refuse, setting, type Field } from "../values";
import { libraryRows, parseLibrary, withOwn, type LibraryDevice } from "./library";
import { linkPoints, linkProblems, readRulesOf } from "./link-points";
import { parsePoint, type RowContext } from "./parse-point";
import { MOST_POINTS, type Point, type RegisterMap } from "./types";

export const MAP_DEFAULTS = {
  points: [],
  numbering: "offset",
  order: "ABCD",
  maxGap: 0,
  maxCount: MOST_REGISTERS_READ,
  writeMultiple: false,
  offsFirst: false,
  bitWrites: false,
  library: "",
};
export const WIDEST_GAP = MOST_BITS_READ;

/** A map's saved fields, with their environment variables filled in. */
export type MapFields = Readonly<Partial<Record<keyof typeof MAP_DEFAULTS, unknown>>>;

export function rowError(row: unknown, index: number, problem: Text): DconError {
  const name = isRecord(row) && !isBlank(row.name) ? ` (${quote(row.name)})` : "";
  return new DconError("BAD_CONFIG", t`Row ${index + 1}${name}: ${problem}`);
}

export const repeatedName = (firstIndex: number): Text => t`row ${firstIndex + 1} has the same name`;

function parsePoints(rows: unknown, field: Field, context: RowContext): Point[] {
  if (!Array.isArray(rows) || rows.length > MOST_POINTS) throw refuse(field, rows, t`an array of at most ${MOST_POINTS} values`);
  const firstRows = new Map<string, number>();
  return Array.from(rows, (row: unknown, index) => {
    try {
      const point = parsePoint(row, context);
      const first = firstRows.get(point.name);
      if (first !== undefined) throw new DconError("BAD_CONFIG", repeatedName(first));
      firstRows.set(point.name, index);
      return point;
    } catch (error) {
      throw rowError(row, index, textOf(error));
    }
  });
}

function libraryPoints(device: LibraryDevice, maxCount: number): Point[] {
  return libraryRows(device).map((row) => {
    try {
      return parsePoint(row, { numbering: "offset", order: device.order, maxCount });
    } catch (error) {
      throw new DconError("BAD_CONFIG", t`The library's point ${quote(row.name)}: ${textOf(error)}`);
    }
  });
}

export function parseMap(fields: MapFields): RegisterMap {
  const given = (key: keyof MapFields): [unknown, Field] => [isBlank(fields[key]) ? MAP_DEFAULTS[key] : fields[key], setting(key)];
  const device = parseLibrary(...given("library"));
  const rules = readRulesOf(parseInteger(...given("maxCount"), 1, MOST_REGISTERS_READ), device);
  const { maxCount } = rules;
  const own = parsePoints(...given("points"), {
    numbering: parseChoice(...given("numbering"), NUMBERINGS),
    order: parseChoice(...given("order"), WORD_ORDERS),
    maxCount,
    bitWrites: parseBoolean(...given("bitWrites")),
  });
  const points = device ? withOwn(libraryPoints(device, maxCount), own, ({ name }) => name) : own;
  const problems = linkProblems(points, rules);
  for (const [index, point] of own.entries()) {
    const problem = problems.get(point);
    if (problem) throw rowError(point, index, problem);
  }
  return {
    ...linkPoints(points, rules),
    library: device?.id,
    maxGap: parseInteger(...given("maxGap"), 0, WIDEST_GAP),
    maxCount,
    writeMultiple: parseBoolean(...given("writeMultiple")),
    offsFirst: parseBoolean(...given("offsFirst")),
  };
}

/** The points with these names, in the map's order. Throws for a name that the map lacks. */
export function pointsNamed({ points }: RegisterMap, names: readonly string[], field: Field): readonly Point[] {
  const wanted = new Set(names);
  const named = points.filter(({ name }) => wanted.delete(name));
  const [stranger] = wanted;
  if (stranger !== undefined) throw new DconError(field.blame, t`${field.name} has ${quote(stranger)}, but the map has no such point`);
  return named;
}

/** The named points, or all if no name is given. */
export function selectPoints(map: RegisterMap, names: unknown, field: Field): readonly Point[] {
  const wanted = parseList(names, field, (name, item) => parseText(name, item).trim());
  return wanted.length === 0 ? map.points : pointsNamed(map, wanted, field);
}
