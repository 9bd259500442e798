// One message may set several points, and a bad value must not leave a machine half set. So every entry is checked and encoded before
// anything is sent. Only a value with an exponent has to wait for a read of that. write-steps.ts makes requests of the result.
import { DconError } from "../errors";
import { excerpt, quote, t, type Text } from "../text";
import { asText, isRecord, keysOf, parseNumber, refuse, type Field } from "../values";
import { decodePower, isWithin } from "./decode";
import { encodePoint, maskOf, type Encoded } from "./encode";
import { isPartial } from "./packing";
import { valueOfText } from "./texts";
import type { NumberPoint, Point, Range } from "./types";

export interface Write extends Encoded {
  readonly point: Point;
  /** Present while the exponent is not known. `cells` is empty until then, and `written` is not rounded. */
  readonly pending?: { readonly exponent: NumberPoint; encode(power: number): Write };
}

export interface WriteOptions {
  /** Lets a value lie outside its point's `min` and `max`. It must still fit its type. */
  readonly ignoreLimits?: boolean;
}

export const isOff = ({ written }: Write): boolean => written === false;
export const isOn = ({ written }: Write): boolean => written === true;

function refuseReadOnly(points: readonly Point[], field: Field): void {
  const point = points.find(({ writable }) => !writable);
  if (!point) return;
  const text = t`The point ${quote(point.name)} is read-only`;
  const isBits = point.table === "holding" && isPartial(point);
  throw new DconError(
    field.blame,
    isBits ? t`${text}. To write bits, they must be writable and readable, and the map needs bitWrites` : text,
  );
}

/** Points may share a register as long as they share none of its bits. */
function refuseOverlap(points: readonly Point[], field: Field): void {
  const users = new Map<string, { readonly point: Point; readonly mask: number }[]>();
  for (const point of points.toSorted((a, b) => a.start - b.start)) {
    for (const [index, mask] of maskOf(point).entries()) {
      const cell = `${point.table} ${point.start + index}`;
      const others = users.get(cell) ?? [];
      const before = others.find((other) => (other.mask & mask) !== 0)?.point;
      if (before) throw new DconError(field.blame, t`The points ${quote(before.name)} and ${quote(point.name)} overlap. Write one of them`);
      users.set(cell, [...others, { point, mask }]);
    }
  }
}

function showLimits({ min, max }: Range): Text {
  if (min === -Infinity) return t`a number, ${max} or less`;
  return max === Infinity ? t`a number, ${min} or more` : t`a number from ${min} to ${max}`;
}

function planWrite(point: Point, given: unknown, field: Field, { ignoreLimits }: WriteOptions): Write {
  const value = valueOfText(point, given, field);
  if (point.kind !== "number") return { point, ...encodePoint(point, value, field) };
  const limits = ignoreLimits ? undefined : point.limits;
  if (limits && !isWithin(parseNumber(value, field), limits)) throw refuse(field, asText(given), showLimits(limits));
  const encode = (power: number): Write => {
    const encoded = encodePoint(point, value, field, power);
    if (!limits || isWithin(encoded.written, limits)) return { point, ...encoded };
    const rounded = t`${quote(asText(given))}, which rounds to ${String(encoded.written)}`;
    throw new DconError(field.blame, t`${field.name} is ${rounded}, but must be ${showLimits(limits)}`);
  };
  const exponent = point.exponent?.point;
  return exponent ? { point, cells: [], written: parseNumber(value, field), pending: { exponent, encode } } : encode(0);
}

/** A message may set a value and its exponent only in one request. Between two, the unit would hold a value that nobody asked for. */
function withGivenExponent(write: Write, writes: readonly Write[], field: Field): Write {
  const { point, pending } = write;
  const given = pending && writes.find((other) => other.point === pending.exponent);
  if (!pending || !given) return write;
  const [name, exponent] = [quote(point.name), quote(given.point.name)];
  if (point.group === undefined || point.group !== given.point.group)
    throw new DconError(field.blame, t`${name} and its exponent ${exponent} can be written together only if they are in one group`);
  const power = decodePower(pending.exponent, given.cells, given.point.start);
  if (power === null)
    throw new DconError(field.blame, t`${exponent} is the exponent of ${name}, and must be a whole number from -10 to 10`);
  return pending.encode(power);
}

/** Checks every entry of `{ <name>: value }`, and gives the writes in the order of `points`. */
export function planWrites(points: readonly Point[], payload: unknown, field: Field, options: WriteOptions = {}): Write[] {
  const names = new Set(isRecord(payload) ? keysOf(payload, field) : []);
  if (!isRecord(payload) || names.size === 0) throw refuse(field, payload, t`an object of point names and their values`);
  const named = points.filter(({ name }) => names.delete(name));
  const [stranger] = names;
  if (stranger !== undefined)
    throw new DconError(field.blame, t`${field.name} has ${quote(stranger)}, which is none of this node's points`);
  refuseReadOnly(named, field);
  refuseOverlap(named, field);
  const writes = named.map((point) =>
    planWrite(point, payload[point.name], { ...field, name: `${field.name}.${excerpt(point.name)}` }, options),
  );
  return writes.map((write) => withGivenExponent(write, writes, field));
}
