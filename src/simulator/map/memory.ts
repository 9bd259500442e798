import { tolerate } from "../../errors";
import { cellsFor } from "../../maps/encode";
import type { Point, RegisterMap, TableName } from "../../maps/types";
import { input, type Field } from "../../values";
import type { Cell } from "../modbus/functions";
import { plausibleValues } from "./plausible";

/** A listed register or bit. */
interface Place extends Cell {
  /** The value that was written or set. Until there is one, the cell gives its point's simulated value. */
  held?: number;
}

const OWN_VALUE = input("value");

function firstThatFits(point: Point, values: readonly unknown[]): readonly number[] {
  for (const value of values) {
    try {
      return cellsFor(point, value, OWN_VALUE);
    } catch (error) {
      tolerate("BAD_INPUT")(error);
    }
  }
  return [];
}

/** The registers and bits that a map lists, and no others. */
export class MapMemory {
  readonly tables: Readonly<Record<TableName, Map<number, Place>>> = {
    holding: new Map(),
    input: new Map(),
    coil: new Map(),
    discrete: new Map(),
  };

  /** `elapsedMs` must stand still during a request, or the halves of a value could be of different moments. */
  constructor(
    readonly map: RegisterMap,
    private readonly elapsedMs: () => number,
  ) {
    // Where points overlap, the widest gives the cells, and a register's bits come last.
    const width = (point: Point): number => (point.kind === "register-bit" ? 0 : point.count);
    for (const point of map.points.toSorted((a, b) => width(b) - width(a))) this.add(point);
  }

  /** Checks every value, and gives the function that sets them. */
  prepare(values: readonly { point: Point; value: unknown; field: Field }[]): () => void {
    const changes = new Map<Place, number>();
    for (const { point, value, field } of values) {
      const placeAt = (index: number): Place | undefined => this.tables[point.table].get(point.start + index);
      const first = placeAt(0);
      for (const [index, cell] of cellsFor(point, value, field, first && (changes.get(first) ?? first.read())).entries()) {
        const place = placeAt(index);
        if (place) changes.set(place, cell);
      }
    }
    return () => changes.forEach((cell, place) => (place.held = cell));
  }

  private add(point: Point): void {
    const valuesAt = plausibleValues(point);
    let latest: { readonly atMs: number; readonly cells: readonly number[] } | undefined;
    const cellsNow = (): readonly number[] => {
      const atMs = this.elapsedMs();
      if (latest?.atMs !== atMs) latest = { atMs, cells: firstThatFits(point, valuesAt(atMs)) };
      return latest.cells;
    };
    const table = this.tables[point.table];
    for (let index = 0; index < point.count; index++) {
      const place: Place = table.get(point.start + index) ?? { read: () => place.held ?? cellsNow()[index] ?? 0 };
      if (point.writable) place.write = (value) => (place.held = value);
      table.set(point.start + index, place);
    }
  }
}
