// One point that a unit lacks makes it refuse or ignore the whole read that holds it. The other points must not suffer, so the
// read is halved until the cause is found, and later reads keep clear of it:
//
//   read 0 to 7   exception 2
//   read 0 to 3   served
//   read 4 to 7   exception 2; and so on, down to point 5
//   from then on  read 0 to 4, and 6 to 7; point 5 is `refused`, and is tried again now and then
//
// What the unit does not serve, and when to try again, is in the bus's record of unserved reads. This file plans around it.
import { SILENCES_TO_IGNORED, type Turn, type UnservedCause, type UnservedReads } from "../../bus";
import { spanRequest } from "../../dialects/modbus/points";
import { planReads, type Read } from "../../maps/read-plan";
import { endOf, reachOf } from "../../maps/spans";
import { contains, halves, singleReads, spanKey } from "../../maps/split-read";
import type { Point, RawValues, RegisterMap, Span, TableName, Wanted } from "../../maps/types";
import type { Module } from "../../modules/module";
import { NotServed, Silence } from "../../protocol/answers";
import { subjectKey, type Request } from "../../protocol/request";
import { noteAccess } from "../modbus";
import { ServedReads } from "../served-reads";
import { kindOfUnit, UnreadableCells } from "../unreadable-cells";
import { Checks } from "./checks";
import { Cuts } from "./cuts";

/** An `optional` read's silence is held against the read alone. That of a `probe` counts towards taking the unit offline. */
export type ReadPurpose = "optional" | "probe";

/** To ask for an ignored point costs the line a timeout, so however many there are, such tries are this far apart at least. */
const IGNORED_SPACING_MS = 10_000;
const MOST_RETRIES_A_ROUND = 8;

/** One unit as one map describes it. All nodes that read it by that map share this. */
export class MappedUnit {
  private static made = 0;
  /** Keeps its jobs from being shared with another map's, which would then learn nothing from them. */
  readonly id = MappedUnit.made++;
  readonly cuts = new Cuts();
  private readonly checks = new Checks();
  /** The smallest reads that have failed for this map, by `spanKey`. No point is given up for what only another node has met. */
  private readonly failed = new Map<string, { readonly span: Span; readonly subject: string }>();

  private readonly unreadable: readonly Point[];

  constructor(
    readonly module: Module,
    private readonly map: RegisterMap,
  ) {
    this.unreadable = map.points.filter(({ readable }) => !readable);
    module.part(UnreadableCells).note(map);
  }

  /** How many of its reads have met silence since the unit was last heard. */
  get silencesInARow(): number {
    return this.checks.silencesSince(this.module.health.heardAt);
  }

  /** Why the unit does not serve this point, if it does not. */
  causeFor(wanted: Wanted): UnservedCause | undefined {
    const failed = this.failed.size > 0 ? this.failed.get(spanKey(reachOf(wanted))) : undefined;
    return failed && this.unserved.find(failed.subject)?.cause;
  }

  /** Whether a read of several points has to be cut, which is then noted. */
  needsCut(read: Read): boolean {
    if (this.cuts.has(read)) return true;
    if (this.unserved.isEmpty) return false;
    // A needless cut costs only an exchange, so it takes fewer silences than to give up a point; inside a cut read, only one.
    const needed = this.cuts.surround(read) ? 1 : SILENCES_TO_IGNORED - 1;
    return this.unserved.silencesAgainst(subjectKey(this.requestFor(read))) >= needed && this.cut(read);
  }

  /** Reads of the points that are served. None of them bridges an unreadable point, or one of the spans in `apart`. */
  plan(points: readonly Point[], apart: readonly Span[]): Read[] {
    const breaks: Record<TableName, number[]> = { holding: [], input: [], coil: [], discrete: [] };
    for (const { span } of this.failed.values()) {
      if (!this.causeFor(span)) continue;
      this.cuts.explainBy(span);
      breaks[span.table].push(span.start);
    }
    for (const { span, offset } of this.cuts.current(this.now)) breaks[span.table].push(offset);
    for (const span of [...apart, ...this.unreadable]) breaks[span.table].push(span.start, endOf(span));
    const served = points.filter((point) => !this.causeFor(point));
    return planReads(served, this.map, breaks);
  }

  /** The few of these unserved points whose turn it is to be tried again. With `needsOne` there is some read in any case, to hear the unit. */
  takeRetries(points: readonly Point[], needsOne: boolean): Read[] {
    const { now, module } = this;
    const waiting = singleReads(points)
      .flatMap((read) => {
        const unserved = this.unserved.find(this.failed.get(spanKey(read))?.subject ?? "");
        return unserved ? { read, ...unserved } : [];
      })
      .sort((a, b) => a.dueAt - b.dueAt || a.triedAt - b.triedAt);
    const [refused, ignored] = [waiting.filter(({ cause }) => cause !== "ignored"), waiting.filter(({ cause }) => cause === "ignored")];
    const spacingMs = Math.max(IGNORED_SPACING_MS, module.bus.leastPauseMs(module.station));
    const mayTryIgnored = ignored.every(({ triedAt }) => now - triedAt >= spacingMs);
    const due = [...refused.slice(0, MOST_RETRIES_A_ROUND), ...ignored.slice(0, Number(mayTryIgnored))].filter(({ dueAt }) => dueAt <= now);
    if (due.length > 0 || !needsOne) return due.map(({ read }) => read);
    const cheapest = refused[0]?.read ?? this.checkRead(0, points);
    return cheapest ? [cheapest] : [];
  }

  /** A read that shows whether the unit is there. On an at-most-once unit it is of a `wanted` point, as nothing else may be read. */
  checkRead(number: number, wanted: readonly Point[]): Read | undefined {
    const { atMostOnce } = this.module.profile;
    const allowed = atMostOnce ? wanted : this.map.points.filter(({ readable }) => readable);
    const hopeful = allowed.filter((point) => this.causeFor(point) !== "ignored");
    return this.checks.choose(number, hopeful.length > 0 ? hopeful : allowed, this.module.part(ServedReads).newestFirst, atMostOnce);
  }

  /** Sends one read, and learns from what comes of it. */
  async exchange(turn: Turn, read: Read, purpose: ReadPurpose): Promise<RawValues> {
    const request = this.requestFor(read);
    if (read.table === "coil") noteAccess(this.module, { kind: "read", start: read.start, count: read.count });
    try {
      const values = await turn.ask({ ...request, purpose: { kind: purpose } });
      this.noteServed(read);
      return values;
    } catch (error) {
      if (error instanceof NotServed) this.noteRefused(read, subjectKey(request), error);
      else if (error instanceof Silence) this.noteSilence(read, subjectKey(request));
      throw error;
    }
  }

  private get unserved(): UnservedReads {
    return this.module.health.unserved;
  }

  private get now(): number {
    return this.module.bus.clock.now();
  }

  private requestFor(span: Span): Request<RawValues> {
    const { module } = this;
    return spanRequest(module.station.address, kindOfUnit(module), span, module.likelyModel);
  }

  /** Gives false for a read of one point, which cannot be cut. */
  private cut(read: Read): boolean {
    const [, second] = halves(read) ?? [];
    if (second) this.cuts.add({ span: read, offset: second.start, at: this.now });
    return second !== undefined;
  }

  private noteServed(read: Read): void {
    this.checks.noteAnswer();
    this.module.part(ServedReads).note(read);
    for (const [key, { span, subject }] of this.failed) {
      if (!contains(read, span)) continue;
      const wasUnserved = this.causeFor(span) !== undefined;
      this.failed.delete(key);
      this.unserved.noteServed(subject);
      // The unit serves what it did not before, so it may have finished starting up, and serve the rest too.
      if (wasUnserved) this.unserved.reconsider();
    }
  }

  private noteRefused(read: Read, subject: string, error: NotServed): void {
    this.checks.noteAnswer();
    if (this.cut(read)) return;
    this.failed.set(spanKey(read), { span: read, subject });
    this.unserved.noteRefused(subject, error, this.module.part(ServedReads).hasServed(read), this.now);
    this.cuts.explainBy(read);
  }

  private noteSilence(read: Read, subject: string): void {
    this.checks.noteSilence(read, this.module.health.heardAt, this.now);
    if (!halves(read)) this.failed.set(spanKey(read), { span: read, subject });
  }
}
