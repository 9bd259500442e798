// Some keys tie a row to others: `exponent` names a point, and a `group` is several. This file checks those ties, and works out
// what each point needs from one read.
import { MOST_BITS_WRITTEN, MOST_REGISTERS_WRITTEN } from "../protocol/modbus-range";
import { excerpt, quote, t, type Text } from "../text";
import type { LibraryDevice } from "./library";
import { isPartial } from "./packing";
import { endOf, hullOf, overlap } from "./spans";
import { holdsBits, type Group, type NumberPoint, type Point, type RegisterMap, type Span } from "./types";

/** How a device wants to be read. */
export interface ReadRules {
  readonly maxCount: number;
  /** Each read of registers must have an even start and an even count. */
  readonly evenReads: boolean;
}

/** The stricter of a map's `maxCount` and its library device's holds. */
export function readRulesOf(maxCount: number, device?: LibraryDevice): ReadRules {
  return { maxCount: Math.min(maxCount, device?.maxCount ?? Infinity), evenReads: device?.oddReads !== undefined };
}

function widened(span: Span, { evenReads }: ReadRules): Span {
  if (!evenReads || holdsBits(span.table)) return span;
  const start = span.start - (span.start % 2);
  return { table: span.table, start, count: endOf(span) + (endOf(span) % 2) - start };
}

function groupsOf(points: readonly Point[]): Map<string, Group> {
  const members = new Map<string, Point[]>();
  for (const point of points) {
    if (point.group !== undefined && !members.get(point.group)?.push(point)) members.set(point.group, [point]);
  }
  return new Map([...members].map(([name, each]) => [name, { ...hullOf(each), points: each }]));
}

function exponentProblem(point: Point, byName: ReadonlyMap<string, Point>): Text | undefined {
  if (point.kind !== "number" || !point.exponent) return undefined;
  const [name, named] = [quote(point.exponent.name), byName.get(point.exponent.name)];
  if (!named) return t`exponent is ${name}, but the map has no such point`;
  if (named.kind === "number" && named.readable && !named.exponent) return undefined;
  return t`exponent is ${name}, but must name a readable number that has no exponent itself`;
}

/** Many drives give a status word where they take a command word. To write the one back as the other would give commands. */
function bitsProblem(point: Point, unreadable: readonly Point[]): Text | undefined {
  const command = point.writable && isPartial(point) && unreadable.find((other) => overlap(other, point));
  return command ? t`its bits cannot be written, since ${quote(command.name)} in the same register is not readable` : undefined;
}

function sizeProblem(point: Point, rules: ReadRules): Text | undefined {
  const { count } = widened(point, rules);
  return count > rules.maxCount ? t`its ${count} registers do not fit in one read, as maxCount is ${rules.maxCount}` : undefined;
}

function groupProblems(name: string, group: Group, points: readonly Point[]): [Point, Text][] {
  const problems: [Point, Text][] = [];
  const isWritten = group.points.some(({ writable }) => writable);
  const most = holdsBits(group.table) ? MOST_BITS_WRITTEN : MOST_REGISTERS_WRITTEN;
  let reach = group.start;
  for (const point of group.points.toSorted((a, b) => a.start - b.start)) {
    if (point.table !== group.table || point.start > reach)
      problems.push([point, t`it does not adjoin the rest of the group ${quote(name)}`]);
    else if (endOf(point) - group.start > most) problems.push([point, t`the group ${quote(name)} does not fit in one write`]);
    else if (isWritten && !point.writable) problems.push([point, t`it is read-only, but would be written with the group ${quote(name)}`]);
    reach = Math.max(reach, endOf(point));
  }
  if (problems.length > 0 || !isWritten) return problems;
  const intruders = points.filter((point) => point.writable && point.group !== name && overlap(point, group));
  return intruders.map((point) => [point, t`it overlaps the group ${quote(name)}, so it must be in that group or be read-only`]);
}

/** What is wrong with each point, given the others. */
export function linkProblems(points: readonly Point[], rules: ReadRules): Map<Point, Text> {
  const byName = new Map(points.map((point) => [point.name, point]));
  const unreadable = points.filter(({ readable }) => !readable);
  const problems = new Map([...groupsOf(points)].flatMap(([name, group]) => groupProblems(name, group, points)));
  for (const point of points) {
    const problem = exponentProblem(point, byName) ?? bitsProblem(point, unreadable) ?? sizeProblem(point, rules);
    if (problem) problems.set(point, problem);
  }
  return problems;
}

function withReach<P extends Point>(point: P, reach: Span): P {
  return reach.count === point.count ? point : { ...point, reach };
}

function withExponent(point: NumberPoint, exponent: NumberPoint, unreadable: readonly Point[], rules: ReadRules): NumberPoint {
  const both = widened(hullOf([point, exponent]), rules);
  const isBetween = (other: Point): boolean => overlap(other, both) && !overlap(other, point) && !overlap(other, exponent);
  const inReach = exponent.table === point.table && both.count <= rules.maxCount && !unreadable.some(isBetween);
  return withReach({ ...point, exponent: { name: exponent.name, point: exponent, inReach } }, inReach ? both : (point.reach ?? point));
}

/** Ties together points that have no `linkProblems`. */
export function linkPoints(parsed: readonly Point[], rules: ReadRules): { points: Point[]; groups: Map<string, Group> } {
  const alone = parsed.map((point) => withReach(point, widened(point, rules)));
  const byName = new Map(alone.map((point) => [point.name, point]));
  const unreadable = alone.filter(({ readable }) => !readable);
  const points = alone.map((point) => {
    const exponent = point.kind === "number" && point.exponent && byName.get(point.exponent.name);
    return exponent && exponent.kind === "number" ? withExponent(point, exponent, unreadable, rules) : point;
  });
  return { points, groups: groupsOf(points) };
}

/** Says why a readable point never has a value, if one read cannot hold it together with its exponent. */
export function exponentWarning({ points, maxCount }: RegisterMap): Text | undefined {
  const lost = points.flatMap((point) =>
    point.kind === "number" && point.readable && point.exponent?.inReach === false ? point.name : [],
  );
  if (lost.length === 0) return undefined;
  const advice = t`Both must be in one table, within ${maxCount} registers, with no unreadable point between them`;
  return t`These points read as null, since no read can hold them together with their exponents: ${excerpt(lost.join(", "))}. ${advice}`;
}
