// Some devices ignore a read of an address that they lack, and each such read costs the whole line a timeout. But a lost frame
// and a dead device are just as silent. So silences are held against a read only once the device has been heard after them:
//
//   read 257    no reply, and none to its retry
//   read 256    answered, so the device is there: two silences are held against 257
//   read 257    no reply again; with two held against it, it now counts as ignored
//   +1 s        read 257 is tried again; then after 2 s, 4 s, and at last every minute, until it is answered
//
// Callers add the reads that a device refuses, which are then tried again by the same rule. Ignored writes are recorded too.
// They are never held back, but are waited for only briefly.
import type { DconError } from "../../errors";

/** The error with which the device refused a read, or that it ignored it. */
export type UnservedCause = DconError | "ignored";

export interface Unserved {
  readonly cause: UnservedCause;
  readonly triedAt: number;
  /** When it may be tried again. */
  readonly dueAt: number;
}

interface Entry {
  /** The silences that are held against it. */
  silences: number;
  unserved?: Unserved & { readonly pauseMs: number };
}

export const SILENCES_TO_IGNORED = 3;
const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 60_000;
/** More than the points of the largest map. */
const MOST_KEPT = 8192;

/** The one record of what a station does not answer. A key is a request's `subjectKey`, or a caller's own name for a way of reading. */
export class UnservedReads {
  private readonly entries = new Map<string, Entry>();
  /** The reads that have met silence since the station was last heard, and how often. */
  private readonly unjudged = new Map<string, number>();

  /** True nearly always, which spares callers the making of a key. */
  get isEmpty(): boolean {
    return this.entries.size === 0 && this.unjudged.size === 0;
  }

  find(key: string): Unserved | undefined {
    return this.entries.get(key)?.unserved;
  }

  silencesAgainst(key: string): number {
    return this.entries.get(key)?.silences ?? 0;
  }

  /** Gives true if the silence was to be expected: the read is known to be ignored, and the station was heard since its last try. */
  noteSilence(key: string, now: number): boolean {
    const known = this.find(key);
    const isExpected = known?.cause === "ignored" && !this.unjudged.has(key);
    this.unjudged.set(key, (this.unjudged.get(key) ?? 0) + 1);
    if (this.silencesAgainst(key) >= SILENCES_TO_IGNORED - 1) this.backOff(key, "ignored", now);
    else if (known) this.backOff(key, known.cause, now);
    return isExpected;
  }

  /** The station has answered something, so it was not dead when it left the others unanswered. */
  noteHeard(): void {
    if (this.unjudged.size === 0) return;
    for (const [key, count] of this.unjudged) this.entryFor(key).silences += count;
    this.unjudged.clear();
  }

  /** The station has answered this read, if only with a refusal. So it does not ignore it. */
  noteAnswered(key: string): void {
    this.unjudged.delete(key);
    const entry = this.entries.get(key);
    if (entry?.unserved && entry.unserved.cause !== "ignored") entry.silences = 0;
    else this.entries.delete(key);
  }

  /** A device that has never served the read is believed at once. One that has may only be starting up, and is asked again soon. */
  noteRefused(key: string, error: DconError, wasEverServed: boolean, now: number): void {
    this.backOff(key, error, now, wasEverServed ? FIRST_PAUSE_MS : LONGEST_PAUSE_MS);
  }

  noteServed(key: string): void {
    this.unjudged.delete(key);
    this.entries.delete(key);
  }

  /** The device has changed, or may have. Refusals are cheap to find again, so they are dropped. Ignored reads are due at once. */
  reconsider(): void {
    for (const [key, entry] of this.entries) {
      if (entry.unserved?.cause === "ignored") entry.unserved = { ...entry.unserved, dueAt: -Infinity };
      else if (entry.unserved) this.entries.delete(key);
    }
  }

  /**
   * The station has gone offline, which explains the silences so far. One is still held against each read: if that read is all
   * that the station is asked, ignoring it is what takes the station offline, time after time.
   */
  noteOffline(): void {
    for (const key of this.unjudged.keys()) this.unjudged.set(key, 1);
  }

  private backOff(key: string, cause: UnservedCause, triedAt: number, firstPauseMs = FIRST_PAUSE_MS): void {
    const entry = this.entryFor(key);
    const pauseMs = entry.unserved ? Math.min(2 * entry.unserved.pauseMs, LONGEST_PAUSE_MS) : firstPauseMs;
    entry.unserved = { cause, triedAt, dueAt: triedAt + pauseMs, pauseMs };
  }

  private entryFor(key: string): Entry {
    const entry = this.entries.get(key) ?? { silences: 0 };
    this.entries.set(key, entry);
    const [oldest] = this.entries.keys();
    if (oldest !== undefined && this.entries.size > MOST_KEPT) this.entries.delete(oldest);
    return entry;
  }
}
