import { contains, spanKey } from "../../maps/split-read";
import type { Span } from "../../maps/types";

export interface Cut {
  readonly span: Span;
  /** Where its second part begins. */
  readonly offset: number;
  readonly at: number;
}

/** A cut that is no longer needed costs only an exchange, and to find one again may cost timeouts. */
const KEPT_MS = 3_600_000;

/** The reads of several points that a unit does not take whole, and where each is cut in two. */
export class Cuts {
  private readonly byKey = new Map<string, Cut>();

  get isEmpty(): boolean {
    return this.byKey.size === 0;
  }

  /** Drops those that are old. */
  current(now: number): Cut[] {
    for (const [key, { at }] of this.byKey) if (now - at >= KEPT_MS) this.byKey.delete(key);
    return [...this.byKey.values()];
  }

  has(span: Span): boolean {
    return !this.isEmpty && this.byKey.has(spanKey(span));
  }

  /** Whether it is a part of a read that has been cut. */
  surround(span: Span): boolean {
    return [...this.byKey.values()].some((cut) => contains(cut.span, span));
  }

  add(cut: Cut): void {
    this.byKey.set(spanKey(cut.span), cut);
  }

  /** `span` is reason enough why the longer reads around it failed, so their cuts are not needed. */
  explainBy(span: Span): void {
    for (const [key, cut] of this.byKey) if (cut.span.count > span.count && contains(cut.span, span)) this.byKey.delete(key);
  }
}
