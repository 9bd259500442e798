import { contains, spanKey } from "../maps/split-read";
import type { Span } from "../maps/types";

/** More than the reads of a large map. */
const MOST_KEPT = 512;

/** The reads with which a Modbus unit has given values to any node. They show what it has, and can show whether it is still there. */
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
