// A message's writes go out in steps of one write request each: a point by itself, the bits of one register, or a group. The order is
// that of the map's rows, not of the payload's keys. With `offsFirst`, for the rows speed, forward and reverse, and the payload
// { forward: true, reverse: false, speed: 50 }:
//
//   speed = 50        keeps its place
//   reverse = false   is moved ahead of the first on, so that the two are never on together
//   forward = true
//
// If forward and reverse are bits of one register, the order is the same, and the register is written twice.
import { DconError, type Blame } from "../errors";
import { quote, t } from "../text";
import { maskOf, WHOLE_CELL } from "./encode";
import { isPartial } from "./packing";
import { endOf, hullOf } from "./spans";
import type { Point, RegisterMap, Span } from "./types";
import { isOff, isOn, type Write } from "./write-plan";

/** One write request. */
export interface Step extends Span {
  readonly writes: readonly Write[];
  /** For each cell, the bits that the writes set. */
  readonly masks: readonly number[];
  /** The points that have the other bits. They are read first, and those bits are written back as they were. */
  readonly kept: readonly Point[];
}

/** Writes that share a request, and all the points in its cells. */
interface Batch {
  readonly writes: readonly Write[];
  readonly members: readonly Point[];
}

/** For each partial point outside a group, the first of those with which it shares registers. */
function registerSharers(points: readonly Point[]): Map<Point, Point> {
  const partial = points.filter((point) => point.group === undefined && isPartial(point)).sort((a, b) => a.start - b.start);
  const firsts = new Map<Point, Point>();
  let run: { readonly first: Point; end: number } | undefined;
  for (const point of partial) {
    if (!run || point.start >= run.end) run = { first: point, end: 0 };
    run.end = Math.max(run.end, endOf(point));
    firsts.set(point, run.first);
  }
  return firsts;
}

/** A batch takes the place of its first row. One with an on takes that of its last, as a speed may have to be set before a start. */
function batchesOf({ groups }: RegisterMap, writes: readonly Write[]): Batch[] {
  const sharers = registerSharers(writes.map(({ point }) => point));
  const keyOf = ({ point }: Write): string | Point => point.group ?? sharers.get(point) ?? point;
  const together = new Map<string | Point, Write[]>();
  for (const write of writes) if (!together.get(keyOf(write))?.push(write)) together.set(keyOf(write), [write]);
  const placed = new Set([...together.values()].map((batch) => batch.at(batch.some(isOn) ? -1 : 0)));
  return writes
    .filter((write) => placed.has(write))
    .map((write) => {
      const batch = together.get(keyOf(write)) ?? [write];
      return { writes: batch, members: groups.get(write.point.group ?? "")?.points ?? batch.map(({ point }) => point) };
    });
}

/** Puts a request of the offs alone before one that has both. That needs the other points to be read, so unreadable ones go at once. */
function withOffsApart(batch: Batch): Batch[] {
  const { writes } = batch;
  const maySplit = writes.some(isOff) && writes.some(isOn) && writes.every((write) => isOff(write) || write.point.readable);
  return maySplit ? [{ ...batch, writes: writes.filter(isOff) }, batch] : [batch];
}

/** Moves the offs that follow the first on to just before it. All else keeps its order. */
function offsBeforeOns(batches: readonly Batch[]): readonly Batch[] {
  const parts = batches.map(withOffsApart);
  const all = parts.flat();
  const firstOn = all.findIndex(({ writes }) => writes.some(isOn));
  if (firstOn < 0) return all;
  const repeatsItsOffs = new Set(parts.map(([, second]) => second));
  const rank = (batch: Batch): number => (repeatsItsOffs.has(batch) || !batch.writes.some(isOff) ? 2 : Number(batch.writes.some(isOn)));
  return [...all.slice(0, firstOn), ...all.slice(firstOn).sort((a, b) => rank(a) - rank(b))];
}

function stepOf({ writes, members }: Batch, blame: Blame): Step {
  const span = hullOf(members);
  const masks = Array<number>(span.count).fill(0);
  for (const { point } of writes) putBits(masks, point.start - span.start, maskOf(point), maskOf(point));
  const kept = members.filter((point) =>
    masks.slice(point.start - span.start, endOf(point) - span.start).some((mask) => mask !== WHOLE_CELL),
  );
  const unknown = kept.find(({ readable }) => !readable);
  if (!unknown) return { ...span, writes, masks, kept };
  throw new DconError(
    blame,
    t`The group ${quote(unknown.group)} is written whole, and ${quote(unknown.name)} cannot be read. Give its value too`,
  );
}

/** Sets the bits in `masks` of the cells from `index` on to those of `values`. */
export function putBits(cells: number[], index: number, values: readonly number[], masks: readonly number[]): void {
  for (const [each, mask] of masks.entries()) cells[index + each] = ((cells[index + each] ?? 0) & ~mask) | ((values[each] ?? 0) & mask);
}

/** The requests for the writes that `planWrites` gave. Throws if a group lacks a value that cannot be read. */
export function planSteps(map: RegisterMap, writes: readonly Write[], blame: Blame = "BAD_INPUT"): Step[] {
  const batches = batchesOf(map, writes);
  return (map.offsFirst ? offsBeforeOns(batches) : batches).map((batch) => stepOf(batch, blame));
}
