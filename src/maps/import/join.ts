// What the dialog does to imported points on their way into a map. A point's `exponent` names another, and must go on doing so.
import { uniqueNames } from "../unique-names";
import type { ImportedPoint } from "./contract";

/** Gives a number to each name that the map has already. */
export function renamed(points: readonly ImportedPoint[], taken: readonly string[]): ImportedPoint[] {
  const coming = points.map(({ name }) => name);
  const unique = uniqueNames(taken, coming);
  const names = new Map(coming.map((name) => [name, unique(name)]));
  return points.map((point) => ({
    ...point,
    name: names.get(point.name) ?? point.name,
    ...(point.exponent !== undefined && { exponent: names.get(point.exponent) }),
  }));
}

/** The points but those at these indexes, and those that need one of them for an exponent. */
export function without(points: readonly ImportedPoint[], indexes: ReadonlySet<number>): ImportedPoint[] {
  const dropped = new Set([...indexes].map((index) => points[index]?.name));
  return points.filter(({ name, exponent }) => !dropped.has(name) && (exponent === undefined || !dropped.has(exponent)));
}
