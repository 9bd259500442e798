// Where a served map's points lie: for each register or bit, the points that have a part of it.
import { DconError } from "../../errors";
import { maskOf } from "../../maps/encode";
import { endOf } from "../../maps/spans";
import type { Point, Span, TableName } from "../../maps/types";
import { quote, t } from "../../text";
import { ILLEGAL_ADDRESS, Refusal } from "../exceptions";

/** One point's bits of one cell. */
export interface Part<T> {
  readonly of: T;
  /** Which of the point's cells it is. */
  readonly index: number;
  readonly mask: number;
}

interface Table<T> {
  first: number;
  end: number;
  /** By offset, and sparse. A command that cannot be read may share its register with a status that cannot be written. */
  readonly readable: (Part<T>[] | undefined)[];
  readonly writable: (Part<T>[] | undefined)[];
}

/** Anything that is kept for a point. */
interface Placed {
  readonly point: Point;
}

function addParts<T extends Placed>(cells: (Part<T>[] | undefined)[], item: T): void {
  const { point } = item;
  for (const [index, mask] of maskOf(point).entries()) {
    const parts = (cells[point.start + index] ??= []);
    const other = parts.find((part) => (part.mask & mask) !== 0)?.of.point;
    if (other) {
      const text = t`The points ${quote(other.name)} and ${quote(point.name)} overlap, so only one of them can be served. Remove or move the other`;
      throw new DconError("BAD_CONFIG", text);
    }
    parts.push({ of: item, index, mask });
  }
}

/** It imports nothing of Node.js, so the dialog checks a map with it too. */
export class Layout<T extends Placed> {
  private readonly tables: Partial<Record<TableName, Table<T>>> = {};

  /** Throws `BAD_CONFIG` if two points share a bit, since they could be given different values. */
  constructor(items: readonly T[]) {
    for (const item of items) {
      const { point } = item;
      const table = (this.tables[point.table] ??= { first: point.start, end: endOf(point), readable: [], writable: [] });
      table.first = Math.min(table.first, point.start);
      table.end = Math.max(table.end, endOf(point));
      if (point.readable) addParts(table.readable, item);
      if (point.writable) addParts(table.writable, item);
    }
  }

  /** The parts of each cell of the span's table, by offset. Refuses a span that reaches beyond the first or the last point. */
  toRead(span: Span): readonly (readonly Part<T>[] | undefined)[] {
    const table = this.tables[span.table];
    if (!table || span.start < table.first || endOf(span) > table.end) throw new Refusal(ILLEGAL_ADDRESS);
    return table.readable;
  }

  /** The points that a write sets. Refuses one that touches anything but whole writable points. */
  toWrite(span: Span): T[] {
    const table = this.tables[span.table];
    const items = new Set<T>();
    for (let offset = span.start; offset < endOf(span); offset++) {
      const parts = table?.writable[offset];
      const written = parts?.reduce((mask, part) => mask | part.mask, 0) ?? 0;
      if (!parts || table?.readable[offset]?.some(({ mask }) => (mask & ~written) !== 0)) throw new Refusal(ILLEGAL_ADDRESS);
      for (const { of } of parts) items.add(of);
    }
    if ([...items].some(({ point }) => point.start < span.start || endOf(point) > endOf(span))) throw new Refusal(ILLEGAL_ADDRESS);
    return [...items];
  }

  /** The other readable points in this one's cells. */
  sharersOf(point: Point): Point[] {
    const cells = this.tables[point.table]?.readable.slice(point.start, endOf(point)) ?? [];
    return cells.flatMap((parts) => parts?.map(({ of }) => of.point).filter((other) => other !== point) ?? []);
  }
}
