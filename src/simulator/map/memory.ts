import { tolerate } from "../../errors";
import type { NumberPoint, Point, RegisterMap, TableName } from "../../maps/types";
import { input, type Field } from "../../values";
import type { Cell } from "../modbus/functions";
import { layOut, numberIn, ownBits, type Laid } from "./cells";
import { typicalOf } from "./library";
import { plausibleValues } from "./plausible";

const ALL_BITS = 0xffff;
const OWN_VALUE = input("value");
/** An exponent starts as the first of these at which all its points' values fit. */
const POWERS = [-2, -1, 0, 1, 2];
const LARGEST_POWER = 10;

const exponentOf = (point: Point): NumberPoint | undefined => (point.kind === "number" ? point.exponent?.point : undefined);

/** One register or bit. */
class Place implements Cell {
  write?: Cell["write"];
  accepts?: Cell["accepts"];
  /** False if only unreadable points lie in it. */
  isReadable = false;
  private readonly sources: { readonly mask: number; readonly hasExponent: boolean; read(): number }[] = [];
  /** The bits that points give, those of read-only points, and those of points that read as they were written. */
  private masks = { given: 0, readOnly: 0, settable: 0 };
  /** The bits that were written or set. The others follow their points' simulated values. */
  private held = { mask: 0, bits: 0 };

  /** Without `all`, it leaves out the points that have an exponent, as one may share its register with that exponent. */
  read(all = true): number {
    const simulated = this.sources.reduce((cell, source) => (all || !source.hasExponent ? cell | (source.read() & source.mask) : cell), 0);
    return (simulated & ~this.held.mask) | this.held.bits;
  }

  hold(cell: number, mask: number): void {
    this.held = { mask: this.held.mask | mask, bits: (this.held.bits & ~mask) | (cell & mask) };
  }

  release(mask: number): void {
    this.held = { mask: this.held.mask & ~mask, bits: this.held.bits & ~mask };
  }

  /** Of points that share a bit, the first that is added gives it. */
  add(point: Point, mask: number, read: () => number): void {
    const { readable, writable } = point;
    const { masks } = this;
    if (writable) this.write = (cell) => this.hold(cell, ALL_BITS & (~masks.readOnly | masks.settable));
    if (!readable) return;
    this.isReadable = true;
    masks[writable ? "settable" : "readOnly"] |= mask;
    if (mask & ~masks.given) this.sources.push({ mask: mask & ~masks.given, hasExponent: exponentOf(point) !== undefined, read });
    masks.given |= mask;
  }
}

function firstThatFits(point: Point, values: readonly unknown[], power: number): Laid | undefined {
  for (const value of values) {
    try {
      return layOut(point, value, OWN_VALUE, power);
    } catch (error) {
      tolerate("BAD_INPUT")(error);
    }
  }
  return undefined;
}

/** The registers and bits that a map lists, and those that a read must bridge to reach an exponent. */
export class MapMemory {
  readonly tables: Readonly<Record<TableName, Map<number, Place>>> = {
    holding: new Map(),
    input: new Map(),
    coil: new Map(),
    discrete: new Map(),
  };
  /** The values that were set for points with an exponent. Their cells change with that, and they do not. */
  private readonly setValues = new Map<Point, unknown>();

  /** `elapsedMs` must stand still during a request, or the halves of a value could be of different moments. */
  constructor(
    readonly map: RegisterMap,
    private readonly elapsedMs: () => number,
    private readonly address: number,
  ) {
    // Where points overlap, the widest gives the cells, and a register's bits come last.
    const width = (point: Point): number =>
      point.kind === "register-bit" ? 1 : (point.kind === "number" && point.packing?.width) || 16 * point.count;
    const exponents = new Set<Point | undefined>(map.points.map(exponentOf));
    for (const point of map.points.toSorted((a, b) => width(b) - width(a)))
      this.add(point, exponents.has(point) ? this.powersFor(point) : this.valuesOf(point));
    for (const { reach } of map.points) {
      for (let index = 0; reach && index < reach.count; index++) this.placeAt(reach.table, reach.start + index).isReadable = true;
    }
    for (const { table, start, count } of map.groups.values()) {
      const offsets = Array.from({ length: count }, (_, index) => start + index);
      for (const offset of offsets)
        this.placeAt(table, offset).accepts = (_, written) => offsets.every((each) => written(each) !== undefined);
    }
  }

  /** Checks every value, and gives the function that sets them. */
  prepare(values: readonly { point: Point; value: unknown; field: Field }[]): () => void {
    const givenCells = (exponent: NumberPoint): readonly number[] | undefined => {
      const given = values.find(({ point }) => point === exponent);
      return given && layOut(exponent, given.value, given.field).cells;
    };
    const changes = values.map(({ point, value, field }) => {
      const exponent = exponentOf(point);
      return { point, value, ...layOut(point, value, field, this.powerOf(point, exponent && givenCells(exponent))) };
    });
    return () => {
      for (const { point, value, cells, masks } of changes) {
        const places = this.placesOf(point);
        if (exponentOf(point)) this.setValues.set(point, value);
        places.forEach((place, index) =>
          exponentOf(point) ? place.release(masks[index] ?? 0) : place.hold(cells[index] ?? 0, masks[index] ?? 0),
        );
      }
    };
  }

  private placeAt(table: TableName, offset: number): Place {
    const place = this.tables[table].get(offset) ?? new Place();
    this.tables[table].set(offset, place);
    return place;
  }

  private placesOf({ table, start, count }: Point): Place[] {
    return Array.from({ length: count }, (_, index) => this.placeAt(table, start + index));
  }

  /** 0 for a point without an exponent, or with one that holds no power of ten. */
  private powerOf(point: Point, cells?: readonly number[]): number {
    const exponent = exponentOf(point);
    const power = exponent ? numberIn(exponent, cells ?? this.placesOf(exponent).map((place) => place.read(false))) : 0;
    return Number.isInteger(power) && Math.abs(power) <= LARGEST_POWER ? power : 0;
  }

  private valuesOf(point: Point): (elapsedMs: number) => unknown[] {
    return plausibleValues(point, typicalOf(this.map, point, this.address));
  }

  private powersFor(exponent: Point): () => number[] {
    const users = this.map.points.filter((point) => exponentOf(point) === exponent);
    // A value drifts, so it needs some room.
    const fits = (power: number): boolean =>
      users.every((point) => firstThatFits(point, [1.25 * Number(this.valuesOf(point)(0)[0])], power));
    const powers = [...POWERS.filter(fits), 0];
    return () => powers;
  }

  private add(point: Point, valuesAt: (elapsedMs: number) => unknown[]): void {
    let latest: { readonly atMs: number; readonly cells: readonly number[] } | undefined;
    const cellsNow = (): readonly number[] => {
      const atMs = this.elapsedMs();
      if (latest?.atMs === atMs && !exponentOf(point)) return latest.cells;
      // A set value that its exponent has pushed beyond its type becomes "no value", or else 0.
      const values = this.setValues.has(point) ? [this.setValues.get(point), null] : valuesAt(atMs);
      latest = { atMs, cells: firstThatFits(point, values, this.powerOf(point))?.cells ?? [] };
      return latest.cells;
    };
    const masks = ownBits(point);
    this.placesOf(point).forEach((place, index) => place.add(point, masks[index] ?? 0, () => cellsNow()[index] ?? 0));
  }
}
