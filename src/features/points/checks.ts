// When a read meets silence, the unit may ignore one of its points, or be dead. Only another read can tell which:
//
//   read 10 to 21   no reply
//   read 10         a check of one point; no reply, but it may be the very one that is ignored
//   read 21         a check from the other end; answered, so the unit is there and the silences are held against their reads
import type { Read } from "../../maps/read-plan";
import { reachOf } from "../../maps/spans";
import { contains, singleReads } from "../../maps/split-read";
import type { Point, Span } from "../../maps/types";

/** The ends first, and then the middle of each stretch that is left, as what a unit lacks is mostly in one stretch. */
function spreadOut<T>(items: readonly T[]): T[] {
  const spread = items.length > 1 ? [...items.slice(0, 1), ...items.slice(-1)] : [...items];
  const stretches = [items.slice(1, -1)];
  for (const stretch of stretches) {
    const middle = stretch.length >> 1;
    spread.push(...stretch.slice(middle, middle + 1));
    if (stretch.length > 1) stretches.push(stretch.slice(0, middle), stretch.slice(middle + 1));
  }
  return spread;
}

const haveRepliesAlike = (a: Span, b: Span | undefined): boolean => a.table === b?.table && a.count === b.count;

/** Chooses the reads that show whether a unit is there, and counts the silences since it was last heard. */
export class Checks {
  private silences = 0;
  private lastSilence: { readonly read: Read; readonly at: number } | undefined;
  /** The latest check of a point that the unit is not known to serve, and how many such have met silence. */
  private guess: Read | undefined;
  private guessesMissed = 0;

  silencesSince(heardAt: number): number {
    return heardAt > (this.lastSilence?.at ?? Infinity) ? 0 : this.silences;
  }

  noteSilence(read: Read, heardAt: number, now: number): void {
    this.silences = this.silencesSince(heardAt) + 1;
    this.lastSilence = { read, at: now };
    if (read === this.guess) this.guessesMissed++;
  }

  noteAnswer(): void {
    this.silences = 0;
  }

  /**
   * The check with this `number`, from 0, among `points`. Every third is of something that the unit has `served`, if there is any.
   * With `pointsOnly` that is one of the points, and otherwise it may be any node's read.
   */
  choose(number: number, points: readonly Point[], served: readonly Span[], pointsOnly: boolean): Read | undefined {
    const singles = singleReads(points);
    const provenSingles = served.flatMap((span) => singles.find((single) => contains(span, single)) ?? []);
    const proven = pointsOnly ? provenSingles : [...served, ...provenSingles];
    // A reply of another length than the one that is pending needs no resync.
    const best = proven.find((span) => !haveRepliesAlike(span, this.lastSilence?.read)) ?? proven[0];
    if (best && number % 3 === 0) return { ...best, points: points.filter((point) => contains(best, reachOf(point))) };
    const unproven = singles.filter((single) => !provenSingles.includes(single));
    const others = spreadOut(unproven.length > 0 ? unproven : singles);
    return (this.guess = others[this.guessesMissed % others.length]);
  }
}
