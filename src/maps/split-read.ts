// When a unit refuses a read of several points, it does not say which address it lacks. These functions cut such a read, so that
// features/points can find the cause. For holding registers 0, 1, 2 and 5 of unit 1 (CRCs are left out):
//
//   01 03 00 00 00 06   01 83 02   refused, so it is cut at its gap
//   01 03 00 00 00 03   answered
//   01 03 00 05 00 01   answered: the cause was the unlisted register 3 or 4
import type { Read } from "./read-plan";
import { endOf, reachOf } from "./spans";
import type { Point, Span } from "./types";

export const spanKey = ({ table, start, count }: Span): string => `${table} ${start} ${count}`;

export function contains(outer: Span, inner: Span): boolean {
  return outer.table === inner.table && outer.start <= inner.start && endOf(inner) <= endOf(outer);
}

/** Whether the read cannot be made smaller, because all its points have the same cells, as the bits of one register do. */
export const isSingle = (read: Read): boolean => read.points.every((point) => reachOf(point).count === read.count);

/** The smallest reads that hold the points, in their order. */
export function singleReads(points: readonly Point[]): Read[] {
  const reads = new Map<string, Read & { points: Point[] }>();
  for (const point of points) {
    const { table, start, count } = reachOf(point);
    const key = spanKey({ table, start, count });
    const read = reads.get(key) ?? { table, start, count, points: [] };
    read.points.push(point);
    reads.set(key, read);
  }
  return [...reads.values()];
}

/**
 * Cuts a read in two near its middle. It cuts at a gap if there is one, as that is the likeliest cause of a refusal. Undefined if the
 * read cannot be made smaller.
 */
export function halves({ table, points }: Read): [Read, Read] | undefined {
  const singles = singleReads(points).sort((a, b) => a.start - b.start || a.count - b.count);
  const cuts: { index: number; atGap: boolean }[] = [];
  let reach = 0;
  for (const [index, single] of singles.entries()) {
    if (index > 0) cuts.push({ index, atGap: single.start > reach });
    reach = Math.max(reach, endOf(single));
  }
  const offCentre = (index: number): number => Math.abs(index - singles.length / 2);
  const [cut] = cuts.sort((a, b) => Number(b.atGap) - Number(a.atGap) || offCentre(a.index) - offCentre(b.index));
  const join = (reads: readonly Read[]): Read => {
    const start = Math.min(...reads.map((read) => read.start));
    return { table, start, count: Math.max(...reads.map(endOf)) - start, points: reads.flatMap((read) => read.points) };
  };
  return cut && [join(singles.slice(0, cut.index)), join(singles.slice(cut.index))];
}
