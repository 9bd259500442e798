import { closedError, SILENCES_TO_IGNORED, type Turn, type UnservedCause } from "../../bus";
import { hasCode, unreachable, type DconError } from "../../errors";
import { decodePoint } from "../../maps/decode";
import type { Read } from "../../maps/read-plan";
import { halves, isSingle, spanKey } from "../../maps/split-read";
import type { RawValues, Point, PointValue } from "../../maps/types";
import type { Caller } from "../../modules/handle";
import { NotServed, Silence } from "../../protocol/answers";
import { runRead } from "../modbus";
import type { MappedUnit, ReadPurpose } from "./mapped-unit";

export type PointOutcome = { readonly value: PointValue | null } | { readonly refused: UnservedCause };

/** One caller's part in a round. */
export interface Reader {
  readonly caller: Caller;
  readonly points: readonly Point[];
  /** They may clear on reading, so no read is to hold them as a gap. */
  readonly avoided: readonly Point[];
  resolve(outcomes: ReadonlyMap<Point, PointOutcome>): void;
  reject(error: unknown): void;
}

/** The first checks do not count towards taking the unit offline, as they may have hit points that it ignores. */
const HARMLESS_CHECKS = 2;
const MOST_CHECKS_IN_A_ROW = 5;
/** After so many refused points in a row, the next are asked for one by one: halving would ask twice as often. */
const REFUSED_STRETCH = 3;

/** Reads the points of callers that are due together, with a turn on the line for each exchange. */
export class Round {
  private readonly outcomes = new Map<Point, PointOutcome>();
  /** Those who still wait, each with the points that it waits for. */
  private readonly waiting: Map<Reader, Set<Point>>;
  private readonly points: readonly Point[];
  /** Those on whose behalf the next frame is sent. */
  private askers: readonly Reader[];
  private answered = false;
  private outage: DconError | undefined;
  private refusedInARow = 0;

  constructor(
    private readonly unit: MappedUnit,
    readers: readonly Reader[],
  ) {
    this.waiting = new Map(readers.map((reader) => [reader, new Set(reader.points)]));
    const [only, another] = readers;
    this.points = only && !another ? only.points : [...new Set(readers.flatMap(({ points }) => points))];
    this.askers = readers;
  }

  /** Settles every reader, and never rejects. */
  async run(): Promise<void> {
    try {
      await this.hearFromUnit();
      const { reads, retries, known } = this.plan();
      for (const read of [...reads, ...retries]) {
        // Points that are known to be refused wait until the unit has answered, or a dead unit would pass for one that refuses.
        if (this.answered) this.finish(known.splice(0));
        await this.step(read, () => (retries.includes(read) ? this.retry(read) : this.resolve(read)));
      }
      if (!this.answered && this.outage) throw this.outage;
      this.finish(known);
    } catch (error) {
      for (const reader of this.waiting.keys()) this.fail(reader, error);
    }
  }

  /** What another reader wants is read anyway. */
  private get avoided(): Point[] {
    const avoided = [...this.waiting.keys()].flatMap((reader) => reader.avoided);
    const wanted = new Set(avoided.length > 0 ? this.points : []);
    return avoided.filter((point) => !wanted.has(point));
  }

  /** `known` are the points that have their outcome already. */
  private plan(): { reads: Read[]; retries: Read[]; known: Point[] } {
    const { unit } = this;
    const { atMostOnce } = unit.module.profile;
    // On an at-most-once unit, what a check has just read must not be read again.
    const checked = atMostOnce ? [...this.outcomes.keys()] : [];
    const left = atMostOnce ? this.points.filter((point) => !this.outcomes.has(point)) : this.points;
    const refused = left.filter((point) => this.takeRefusal(point));
    const reads = unit.plan(left, [...checked, ...this.avoided]);
    const retries = unit.takeRetries(refused, reads.length === 0 && !this.answered);
    const retried = new Set(retries.flatMap(({ points }) => points));
    return { reads, retries, known: [...checked, ...refused.filter((point) => !retried.has(point))] };
  }

  /** A failure is that of the readers who need this read, and of no other. */
  private async step({ points }: Read, work: () => Promise<unknown>): Promise<void> {
    this.askers = [...this.waiting].flatMap(([reader, missing]) => (points.some((point) => missing.has(point)) ? [reader] : []));
    if (this.askers.length === 0) return;
    try {
      await work();
    } catch (error) {
      if (hasCode(error, "TIMEOUT", "OFFLINE", "NOT_CONNECTED")) this.outage = error;
      for (const reader of this.askers) this.fail(reader, error);
    }
    this.finish(points);
  }

  private finish(points: readonly Point[]): void {
    for (const [reader, missing] of this.waiting) {
      for (const point of points) missing.delete(point);
      if (missing.size === 0 && this.waiting.delete(reader)) reader.resolve(this.outcomes);
    }
  }

  private fail(reader: Reader, error: unknown): void {
    if (this.waiting.delete(reader)) reader.reject(error);
  }

  private takeRefusal(point: Point): boolean {
    const refused = this.unit.causeFor(point);
    if (refused) this.outcomes.set(point, { refused });
    return refused !== undefined;
  }

  /** Gives each point of the read its outcome, by halving what the unit does not take. True if it took the read whole. */
  private async resolve(read: Read, isHalf = false): Promise<boolean> {
    const skips = isHalf && this.refusedInARow >= REFUSED_STRETCH && !isSingle(read);
    if (!skips && (await this.isServed(read))) {
      this.refusedInARow = 0;
      return true;
    }
    const parts = halves(read);
    if (!parts) this.refusedInARow++;
    const served = parts ? [await this.resolve(parts[0], true), await this.resolve(parts[1], true)] : [];
    if (!skips && served.every(Boolean)) this.unit.cuts.explainBy(read);
    return false;
  }

  /** Asks until the unit has answered the read, or has proved to ignore it. */
  private async isServed(read: Read): Promise<boolean> {
    for (let silences = 0; ;) {
      if (isSingle(read) ? read.points.every((point) => this.takeRefusal(point)) : this.unit.needsCut(read)) return false;
      const result = await this.send(read, "optional");
      if (!(result instanceof Silence)) return result;
      // So many silences should have settled it. They have not if the read is answered for other nodes, or only now and then.
      if (this.unit.module.profile.atMostOnce || ++silences > SILENCES_TO_IGNORED) throw result;
      const check = await this.hearFromUnit(result);
      const checkWasThisRead = check && spanKey(check) === spanKey(read) && read.points.every((point) => this.outcomes.has(point));
      if (checkWasThisRead) return !this.unit.causeFor(read);
      this.unit.module.health.history.retries++;
    }
  }

  /** A point that stays unanswered stays refused, as long as the unit is there. */
  private async retry(read: Read): Promise<void> {
    try {
      const result = await this.send(read, "optional");
      if (!(result instanceof Silence) || this.answered) return;
      if (!this.unit.module.profile.atMostOnce) await this.hearFromUnit(result);
      else if (this.unit.silencesInARow > 1) throw result;
    } catch (error) {
      if (!this.answered || !unreachable(error)) throw error;
    }
  }

  /** After a silence, sends small reads until the unit is heard, and gives the one that it answered. Throws if it seems dead. */
  private async hearFromUnit(cause?: Silence): Promise<Read | undefined> {
    const { unit } = this;
    const { atMostOnce } = unit.module.profile;
    // An at-most-once unit's read is not repeated, so after one silence the next poll is its second try, and no check is made yet.
    const tolerated = atMostOnce && unit.cuts.isEmpty ? 1 : 0;
    for (let checks = 1; ; checks++) {
      const number = unit.silencesInARow - tolerated - 1;
      const read = number >= 0 && unit.checkRead(number, this.points);
      if (!read) return undefined;
      const result = await this.send(read, number < HARMLESS_CHECKS ? "optional" : "probe").catch((error: unknown) => {
        // A reply that may have been a late one gives no value, but shows as well as any that the unit is there.
        if (atMostOnce || !hasCode(error, "TIMEOUT") || unit.silencesInARow > 0) throw error;
        return (this.answered = true);
      });
      if (!(result instanceof Silence)) return read;
      // It has answered a resync read, or another node, since the silence before this one.
      if (!atMostOnce && unit.silencesInARow <= 1) return undefined;
      if (atMostOnce || checks === MOST_CHECKS_IN_A_ROW || unit.module.health.state === "offline") throw cause ?? result;
    }
  }

  /** Whether the unit served the read or refused it, unless it said nothing. */
  private async send(read: Read, purpose: ReadPurpose): Promise<boolean | Silence> {
    try {
      const values = await this.exchange(read, purpose);
      for (const point of read.points) this.outcomes.set(point, { value: decodePoint(point, values, read.start) });
      return (this.answered = true);
    } catch (error) {
      if (error instanceof Silence) return error;
      if (!(error instanceof NotServed)) throw error;
      if (isSingle(read)) for (const point of read.points) this.outcomes.set(point, { refused: error });
      this.answered = true;
      return false;
    }
  }

  /** Each asker queues the same job, which the bus does once. So one that stops or expires leaves at once, and alone. */
  private async exchange(read: Read, purpose: ReadPurpose): Promise<RawValues> {
    const key = `points ${this.unit.id} ${spanKey(read)} ${purpose}`;
    const work = (turn: Turn): Promise<RawValues> => this.unit.exchange(turn, read, purpose);
    const askers = this.askers.filter((reader) => this.waiting.has(reader));
    for (const reader of this.waiting.keys()) if (reader.caller.owner.closed && !askers.includes(reader)) this.fail(reader, closedError());
    let left = askers.length;
    const ask = (reader: Reader): Promise<RawValues> =>
      runRead(this.unit.module, reader.caller, key, work).catch((error: unknown) => {
        if (!(error instanceof Silence || error instanceof NotServed) && --left > 0) this.fail(reader, error);
        throw error;
      });
    const results = await Promise.allSettled(askers.map(ask));
    const result = results[askers.findIndex((reader) => this.waiting.has(reader))];
    if (result?.status === "fulfilled") return result.value;
    throw result?.reason;
  }
}
