import type { Span, Wanted } from "./types";

export const endOf = ({ start, count }: Span): number => start + count;

export const overlap = (a: Span, b: Span): boolean => a.table === b.table && a.start < endOf(b) && b.start < endOf(a);

/** The shortest span that holds all of these, in the first one's table. */
export function hullOf(spans: readonly Span[]): Span {
  const [first] = spans;
  if (!first) throw new RangeError("There is no span");
  const start = Math.min(...spans.map((span) => span.start));
  return { table: first.table, start, count: Math.max(...spans.map(endOf)) - start };
}

/** The cells that one read must hold to give a point's value: its own, and those up to its exponent. */
export const reachOf = (wanted: Wanted): Span => wanted.reach ?? wanted;
