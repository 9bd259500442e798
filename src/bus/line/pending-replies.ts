// Most DCON replies do not name their module, and no Modbus reply names its register. So a late reply looks just like the
// answer to the next request, and would be a wrong value:
//
//   #010        read channel 0; the wait ends with no reply, so its reply is now pending
//   #011        read channel 1
//   >+020.0     fits both. It goes to the oldest pending request, #010, and is discarded
//   >+075.0     fits only #011, and is its answer
//
// Replies keep their order, so a frame that fits only the current request also shows that no older reply will come.
// The exception is a module that is merely slow: others may overtake its reply for a few timeouts.
import { stationKey } from "../../protocol/address";
import { isAnswer, type Frame } from "../../protocol/answers";
import { looksLike, sharesSignature } from "../../protocol/reply-shape";
import type { Request } from "../../protocol/request";
import { RefusalRuns } from "./refusal-runs";

export interface PendingReply {
  readonly request: Request;
  /** When it was last sent. */
  readonly sentAt: number;
  /** Until then its module may be merely slow, so that other modules' replies prove nothing about it. */
  readonly slowUntil: number;
  /** The time from which its age counts: that of its own silence, or if it may have been answered, of its module's latest. */
  readonly pendingSince: number;
}

interface Entry extends PendingReply {
  sentAt: number;
  slowUntil: number;
  pendingSince: number;
  /** How many times in a row it was sent. */
  count: number;
  /** A frame that fitted it did come. Its reply is pending only if that was a late reply to an earlier request. */
  readonly maybeAnswered: boolean;
}

/** The pending request that a frame is put down to. */
export interface Match {
  readonly request: Request;
  /** When the newest request that the frame fits was sent, the current one aside. */
  readonly sentAt: number;
  /** The frame fits no request with other bytes. */
  readonly isCertain: boolean;
  /** It fits only tries of the current request, and the module has been sent no other change whose reply is pending. */
  readonly fitsOnlyRetries: boolean;
  /** Whichever request it answers, it serves for the current one: it is a constant reply, or a refusal that this one has surely had. */
  readonly asGoodAsOwn: boolean;
}

const MOST_ENTRIES = 600;

const sameModule = (a: Request, b: Request): boolean => stationKey(a.station) === stationKey(b.station);

const isOfSlowModule = (entry: Entry, request: Request, now: number): boolean =>
  entry.slowUntil > now && !sameModule(entry.request, request);

/** The requests that went unanswered on a serial line, and whose replies may still come, oldest first. */
export class PendingReplies {
  private entries: Entry[] = [];
  private readonly silentAt = new Map<number, number>();
  private readonly refusals = new RefusalRuns();
  /** Something on the line is unaccounted for, so no anonymous reply is trusted until one that names its module has come. */
  private outOfSync = false;

  get requests(): Request[] {
    return this.entries.map((entry) => entry.request);
  }

  add(request: Request, sentAt: number, slowUntil: number, maybeAnswered: boolean): void {
    if (!maybeAnswered && request.purpose.kind !== "resync") this.noteSilence(request, slowUntil);
    if (maybeAnswered) this.refusals.addCandidate(request);
    else this.refusals.end(request.station);
    const last = this.entries.at(-1);
    // Modbus entries are forgotten one by one as they age, so each try keeps an entry of its own.
    if (request.station.protocol === "dcon" && last?.request.bytes.equals(request.bytes)) {
      Object.assign(last, { count: last.count + 1, sentAt, slowUntil });
    } else {
      const pendingSince = (maybeAnswered ? this.silentAt.get(stationKey(request.station)) : undefined) ?? slowUntil;
      this.entries.push({ request, count: 1, slowUntil, maybeAnswered, pendingSince, sentAt });
    }
    const overflowed = this.entries.length > MOST_ENTRIES && this.entries.shift() !== undefined;
    if (overflowed || (request.reply.signature === undefined && !maybeAnswered)) this.loseSync();
  }

  loseSync(): void {
    this.outOfSync = true;
  }

  /** Removes the oldest request that `frame` could answer, and those before it. `current` is given if the frame fits that too. */
  match(frame: Frame, now: number, current?: Request): Match | undefined {
    if (this.entries.length === 0) return undefined;
    const fitting = this.entries.filter((entry) => isAnswer(entry.request.reply.judge(frame)));
    const [oldest] = fitting;
    if (!oldest) return undefined;
    const { request } = oldest;
    const { sentAt } = fitting.at(-1) ?? oldest;
    const pending = fitting.map((entry) => entry.request);
    const candidates = current ? [...pending, current] : pending;
    const isSame = (other: Request): boolean => other.bytes.equals(request.bytes);
    const isCertain = candidates.every(isSame);
    const otherChange = this.requests.some((other) => other.effect !== "read" && sameModule(other, request) && !isSame(other));
    // If the frame can be another module's, the oldest request's own module may be slow, and its reply stays pending.
    const mayBeOvertaken = request.reply.signature === undefined && candidates.some((other) => isOfSlowModule(oldest, other, now));
    if (!mayBeOvertaken) this.removeOldest(this.entries.indexOf(oldest) + (--oldest.count > 0 ? 0 : 1), request, now);
    if (!current) return { request, sentAt, isCertain, fitsOnlyRetries: false, asGoodAsOwn: false };
    const isRefused = current.reply.judge(frame).kind === "refusal" && this.refusals.count(current, pending);
    const asGoodAsOwn = isRefused || (current.reply.constant === true && isSame(current));
    return { request, sentAt, isCertain, fitsOnlyRetries: isCertain && !otherChange, asGoodAsOwn };
  }

  /** `request` has got a reply that is certainly its `own`, or else one that is as good. */
  settle(request: Request, own: boolean, now: number): void {
    if (own) this.refusals.end(request.station);
    if (own && this.entries.length > 0) this.removeOldest(this.entries.length, request, now);
    if (request.reply.signature !== undefined && (own || request.reply.constant)) this.outOfSync = false;
  }

  /** Whether any pending reply could pass for that to `request`. */
  hasLookalike(request: Request): boolean {
    return this.entries.some((entry) => looksLike(entry.request, request));
  }

  /** The oldest pending reply that could pass for that to `request`, and is not to an earlier try of it. */
  otherLookalike(request: Request): PendingReply | undefined {
    return this.entries.find((entry) => looksLike(entry.request, request) && !entry.request.bytes.equals(request.bytes));
  }

  /** Whether the reply to `request` could not be told from a late one, which a resync with its own module would rule out. */
  needsResync(request: Request, now: number): boolean {
    if (this.outOfSync && request.reply.signature === undefined) return true;
    return this.entries.some((entry) => looksLike(entry.request, request) && !isOfSlowModule(entry, request, now));
  }

  /** The newest pending reply of another module that could pass for that to `request`, and may yet overtake a resync. */
  slowLookalike(request: Request, now: number): PendingReply | undefined {
    return this.entries.findLast((entry) => looksLike(entry.request, request) && isOfSlowModule(entry, request, now));
  }

  /** Whether its module has missed another frame since. */
  hasSuccessor(pending: PendingReply): boolean {
    return this.entries.findLast((entry) => sameModule(entry.request, pending.request)) !== pending;
  }

  /** Of some resync `reads`, the first whose reply would rule out all lookalikes of `request`, or else the most. */
  bestResyncRead(request: Request, reads: readonly Request[]): Request | undefined {
    const lastLookalike = this.entries.findLastIndex((entry) => looksLike(entry.request, request));
    const reach = (read: Request): number => {
      const index = this.entries.findIndex((entry) => sharesSignature(entry.request, read));
      return index < 0 || index > lastLookalike ? Infinity : index;
    };
    const [first, ...others] = reads;
    return first && others.reduce((best, each) => (reach(best) >= reach(each) ? best : each), first);
  }

  /** Some Modbus units cannot be resynced, and would never be trusted again if their requests were remembered for good. */
  forgetModbus(isTooOld: (pending: PendingReply) => boolean): void {
    if (this.entries.length > 0)
      this.entries = this.entries.filter((entry) => entry.request.station.protocol !== "modbus" || !isTooOld(entry));
  }

  private noteSilence(request: Request, at: number): void {
    this.silentAt.set(stationKey(request.station), at);
    for (const entry of this.entries) if (entry.maybeAnswered && sameModule(entry.request, request)) entry.pendingSince = at;
  }

  private removeOldest(count: number, answered: Request, now: number): void {
    this.entries = this.entries.filter((entry, index) => index >= count || isOfSlowModule(entry, answered, now));
  }
}
