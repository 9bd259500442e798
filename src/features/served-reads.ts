import type { Span } from "../maps/types";

/** Whether their replies have the same form. */
export const alike = (a: Span, b: Span | undefined): boolean => a.table === b?.table && a.count === b.count;

/** Reads that have given values, and so can show whether a unit is still there. As a module's part, those of any node. */
export class ServedReads {
  /** The latest, and the latest with a reply of another form. */
  spans: readonly Span[] = [];

  note({ table, start, count }: Span): void {
    const span = { table, start, count };
    this.spans = [span, ...this.spans.filter((other) => !alike(other, span)).slice(0, 1)];
  }
}
