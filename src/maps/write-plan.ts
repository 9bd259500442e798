// One message may set several points, and a bad value must not leave a machine half set. So every entry is checked and encoded before
// anything is sent. The order is that of the map's rows, not of the payload's keys. With `offsFirst`, for the rows speed, forward and
// reverse, and the payload { forward: true, reverse: false, speed: 50 }:
//
//   speed = 50        keeps its place
//   reverse = false   is moved ahead of the first on, so that the two are never on together
//   forward = true
import { DconError } from "../errors";
import { excerpt, quote, t } from "../text";
import { isRecord, keysOf, refuse, type Field } from "../values";
import { encodePoint, type Encoded } from "./encode";
import { endOf } from "./read-plan";
import type { Point } from "./types";

export interface Write extends Encoded {
  readonly point: Point;
}

export const isOff = ({ written }: Write): boolean => written === false;

/** Moves the offs that follow the first on to just before it. All else keeps its order, as a speed may have to be set before a start. */
export function offsBeforeOns(writes: readonly Write[]): readonly Write[] {
  const firstOn = writes.findIndex(({ written }) => written === true);
  if (firstOn < 0) return writes;
  const rest = writes.slice(firstOn);
  return [...writes.slice(0, firstOn), ...rest.filter(isOff), ...rest.filter((write) => !isOff(write))];
}

function refuseOverlap(points: readonly Point[], field: Field): void {
  const sorted = points.toSorted((a, b) => a.table.localeCompare(b.table) || a.start - b.start);
  for (const [index, point] of sorted.entries()) {
    const before = sorted[index - 1];
    if (before?.table === point.table && endOf(before) > point.start) {
      throw new DconError(field.blame, t`The points ${quote(before.name)} and ${quote(point.name)} overlap. Write one of them`);
    }
  }
}

/** Checks every entry of `{ <name>: value }`, and gives the writes in the order of `points`. */
export function planWrites(points: readonly Point[], payload: unknown, field: Field): Write[] {
  const names = new Set(isRecord(payload) ? keysOf(payload, field) : []);
  if (!isRecord(payload) || names.size === 0) throw refuse(field, payload, t`an object of point names and their values`);
  const named = points.filter(({ name }) => names.delete(name));
  const [stranger] = names;
  if (stranger !== undefined)
    throw new DconError(field.blame, t`${field.name} has ${quote(stranger)}, which is none of this node's points`);
  const readOnly = named.find(({ writable }) => !writable);
  if (readOnly) throw new DconError(field.blame, t`The point ${quote(readOnly.name)} is read-only`);
  refuseOverlap(named, field);
  return named.map((point) => ({
    point,
    ...encodePoint(point, payload[point.name], { ...field, name: `${field.name}.${excerpt(point.name)}` }),
  }));
}
