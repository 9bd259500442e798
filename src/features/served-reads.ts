import { contains, spanKey } from "../maps/split-read";
import type { Span } from "../maps/types";

/** More than the reads of a large map. */
const MOST_KEPT = 512;

/**
 * The latest reads that a Modbus unit has answered with values, for any node. They show which addresses it has, and one of them can be
 * repeated to see whether it is still there.
 */
export class ServedReads {
  private readonly byKey = new Map<string, Span>();

  get newestFirst(): Span[] {
    return [...this.byKey.values()].reverse();
  }

  note({ table, start, count }: Span): void {
    const span = { table, start, count };
    const key = spanKey(span);
    this.byKey.delete(key);
    this.byKey.set(key, span);
    if (this.byKey.size > MOST_KEPT) this.byKey.delete(this.byKey.keys().next().value ?? key);
  }

  hasServed(span: Span): boolean {
    return this.newestFirst.some((served) => contains(served, span));
  }
}
