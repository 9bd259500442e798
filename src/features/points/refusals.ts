import type { Clock } from "../../clock";
import type { DconError } from "../../errors";
import { endOf, planReads, type Read } from "../../maps/read-plan";
import { contains, halves, singleReads, spanKey } from "../../maps/split-read";
import type { Point, ReadLimits, Span, TableName } from "../../maps/types";

/** The exception with which a unit refused a read, or that it ignored it. */
export type Cause = DconError | "ignored";

interface Refusal {
  readonly span: Span;
  readonly cause: Cause;
  waitMs: number;
  dueAt: number;
}

/** A read of several points that failed, and where it is cut in two. */
interface Cut {
  readonly span: Span;
  readonly offset: number;
  readonly at: number;
}

const RETRY_MS = 60_000;
/** To ask for an ignored point costs the line a timeout, so the wait doubles up to this, and such tries are spaced. */
const LONGEST_RETRY_MS = 600_000;
const IGNORED_SPACING_MS = 10_000;
const MOST_RETRIES_A_READ = 8;
/** A cut that is no longer needed costs only an exchange. */
const CUT_MS = 3_600_000;

/** What one unit does not serve of one map, and the reads that keep clear of it. */
export class Refusals {
  private readonly refused = new Map<string, Refusal>();
  private readonly cuts = new Map<string, Cut>();
  private ignoredTriedAt = -Infinity;
  private readonly ignoredSpacingMs: number;

  /** Each silence renews the doubt about a unit without fences, so tries that come within `doubtMs` would never let that end. */
  constructor(
    private readonly clock: Clock,
    private readonly limits: ReadLimits,
    doubtMs: number,
  ) {
    this.ignoredSpacingMs = Math.max(IGNORED_SPACING_MS, 1.5 * doubtMs);
  }

  get hasCuts(): boolean {
    return this.cuts.size > 0;
  }

  causeFor(span: Span): Cause | undefined {
    return this.refused.size > 0 ? this.refused.get(spanKey(span))?.cause : undefined;
  }

  isCut(span: Span): boolean {
    return this.hasCuts && this.cuts.has(spanKey(span));
  }

  /** Reads of the points that are not refused. None of them touches the spans in `apart`. */
  plan(points: readonly Point[], apart: readonly Span[]): Read[] {
    const breaks: Record<TableName, number[]> = { holding: [], input: [], coil: [], discrete: [] };
    for (const [key, { span, offset, at }] of this.cuts) {
      if (this.clock.now() - at < CUT_MS) breaks[span.table].push(offset);
      else this.cuts.delete(key);
    }
    for (const { span } of this.refused.values()) breaks[span.table].push(span.start);
    for (const span of apart) breaks[span.table].push(span.start, endOf(span));
    const served = points.filter((point) => !this.causeFor(point));
    return planReads(served, this.limits, breaks);
  }

  /** The few refused points whose turn it is to be tried again. With `needsOne`, one at least. */
  takeRetries(points: readonly Point[], needsOne: boolean): Read[] {
    const now = this.clock.now();
    const waiting = singleReads(points).flatMap((read) => {
      const refusal = this.refused.get(spanKey(read));
      return refusal ? [{ read, refusal }] : [];
    });
    const taken: Read[] = [];
    for (const { read, refusal } of waiting.sort((a, b) => a.refusal.dueAt - b.refusal.dueAt)) {
      const ignored = refusal.cause === "ignored";
      const due = refusal.dueAt <= now && !(ignored && now - this.ignoredTriedAt < this.ignoredSpacingMs);
      if (!due || taken.length === MOST_RETRIES_A_READ) continue;
      if (ignored) [this.ignoredTriedAt, refusal.waitMs] = [now, Math.min(2 * refusal.waitMs, LONGEST_RETRY_MS)];
      refusal.dueAt = now + refusal.waitMs;
      taken.push(read);
    }
    const cheapest = waiting.find(({ refusal }) => refusal.cause !== "ignored") ?? waiting[0];
    return taken.length === 0 && needsOne && cheapest ? [cheapest.read] : taken;
  }

  noteRefused(read: Read, cause: Cause): void {
    const now = this.clock.now();
    const [, second] = halves(read) ?? [];
    if (second) return void this.cuts.set(spanKey(read), { span: read, offset: second.start, at: now });
    this.refused.set(spanKey(read), { waitMs: RETRY_MS, dueAt: now + RETRY_MS, ...this.refused.get(spanKey(read)), span: read, cause });
    this.noteCulprit(read);
  }

  /** `span` is reason enough why the longer reads around it failed, so their cuts are not needed. */
  noteCulprit(span: Span): void {
    for (const [key, cut] of this.cuts) if (cut.span.count > span.count && contains(cut.span, span)) this.cuts.delete(key);
  }

  noteServed(span: Span): void {
    if (this.refused.size > 0 && this.refused.delete(spanKey(span))) this.reconsider();
  }

  /** The unit has changed, or may have. Exceptions are cheap to find again. */
  reconsider(): void {
    this.ignoredTriedAt = -Infinity;
    for (const [key, refusal] of this.refused) {
      if (refusal.cause === "ignored") refusal.dueAt = -Infinity;
      else this.refused.delete(key);
    }
  }
}
