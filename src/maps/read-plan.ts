// A request for each point wastes the line, but many units refuse a read that touches a register which they lack. So points share a
// read only across gaps of at most `maxGap` unlisted registers. For holding registers 0, 1-2, 5 and 20 of unit 1, with a `maxGap` of 2
// (CRCs are left out):
//
//   01 03 00 00 00 06   registers 0 to 5, across the unlisted 3 and 4
//   01 03 00 14 00 01   register 20
import { MOST_BITS_READ, MOST_REGISTERS_READ } from "../protocol/modbus-range";
import { endOf, reachOf } from "./spans";
import { holdsBits, TABLE_NAMES, type Point, type ReadLimits, type Span, type TableName, type Wanted } from "./types";

export interface Read<P extends Span = Point> extends Span {
  readonly points: readonly P[];
}

/**
 * Offsets at which reads are cut: no read holds both such an offset and the one before it, unless each of its points does. A break at
 * an unlisted offset keeps all reads off it. Breaks at a point's start and just past its end make it be read apart from its neighbours.
 */
export type Breaks = Readonly<Partial<Record<TableName, Iterable<number>>>>;

const startOfReach = (point: Wanted): number => reachOf(point).start;
const endOfReach = (point: Wanted): number => endOf(reachOf(point));

/** How many of the sorted `breaks` are at or before `offset`. */
function sectionOf(offset: number, breaks: readonly number[]): number {
  let [low, high] = [0, breaks.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((breaks[middle] ?? Infinity) <= offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Groups points, sorted by start, into runs that no wide gap and no break divides. A run may still be too long for one read. */
function runsOf<P extends Wanted>(points: readonly P[], maxGap: number, breaks: readonly number[]): P[][] {
  const runs: P[][] = [];
  const latest = new Map<string, { readonly points: P[]; end: number }>();
  for (const point of points) {
    const sections = `${sectionOf(startOfReach(point), breaks)} ${sectionOf(endOfReach(point) - 1, breaks)}`;
    let run = latest.get(sections);
    if (!run || startOfReach(point) - run.end > maxGap) {
      latest.set(sections, (run = { points: [], end: 0 }));
      runs.push(run.points);
    }
    run.points.push(point);
    run.end = Math.max(run.end, endOfReach(point));
  }
  return runs;
}

/**
 * Covers a run with the fewest reads. Greedy is enough: some read must hold the first point that is left, and none does better than the
 * one that starts there and takes all that fit.
 */
function cover<P extends Wanted>(run: readonly P[], mostCells: number): Read<P>[] {
  const lastEndFirst = run.toSorted((a, b) => endOfReach(a) - endOfReach(b)).reverse();
  const reads: Read<P>[] = [];
  let reach = 0;
  for (const first of run) {
    if (endOfReach(first) <= reach) continue;
    const { table, start, count } = reachOf(first);
    if (count > mostCells) throw new RangeError(`A point of ${count} registers fits in no read`);
    const points: P[] = [];
    for (let next = lastEndFirst.at(-1); next && endOfReach(next) <= start + mostCells; next = lastEndFirst.at(-1)) {
      points.push(next);
      reach = endOfReach(next);
      lastEndFirst.pop();
    }
    reads.push({ table, start, count: reach - start, points });
  }
  return reads;
}

/** The fewest reads that hold each point whole, with all its reach. Only the given points count as listed. */
export function planReads<P extends Wanted>(points: readonly P[], { maxGap, maxCount }: ReadLimits, breaks: Breaks = {}): Read<P>[] {
  return TABLE_NAMES.flatMap((table) => {
    const sorted = points.filter((point) => point.table === table).sort((a, b) => startOfReach(a) - startOfReach(b));
    const offsets = [...(breaks[table] ?? [])].sort((a, b) => a - b);
    const mostCells = holdsBits(table) ? MOST_BITS_READ : Math.min(maxCount, MOST_REGISTERS_READ);
    return runsOf(sorted, maxGap, offsets).flatMap((run) => cover(run, mostCells));
  });
}
