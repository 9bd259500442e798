import { stationKey } from "../../protocol/address";
import { looksLike } from "../../protocol/reply-shape";
import { isAnswer, type Frame, type Request } from "../../protocol/request";
import { RefusalRuns } from "./refusal-runs";

interface Entry {
  readonly request: Request;
  /** How many times in a row it was sent. */
  count: number;
  /** Until then its module may be merely slow, so that others' replies overtake it and prove nothing about it. */
  slowUntil: number;
  /** A frame that fitted it did come. It is owed only if that was a late reply to an earlier request. */
  readonly maybeAnswered: boolean;
  /** The time of the silence that it is owed for: its own, or if `maybeAnswered` the latest of its module. */
  owedSince: number;
  readonly sentAt: number;
}

export type OwedReply = Pick<Entry, "request" | "sentAt">;

/** Another module whose late reply could still pass for a request's own. */
export interface SlowModule {
  readonly request: Request;
  readonly slowUntil: number;
  /** It has been sent a fence since, to no avail. */
  readonly asked: boolean;
}

/** The oldest owed request that a frame fits. */
export interface LateMatch {
  readonly request: Request;
  /** The frame fits no request with other bytes. */
  readonly sole: boolean;
  /** It is the current request, sent earlier, and the module has been sent no other change that is still owed. */
  readonly repeated: boolean;
  /** Whoever's it is, it is as good as the current request's own: a constant reply, or a refusal that it has surely had. */
  readonly asGoodAsOwn: boolean;
}

const MOST_ENTRIES = 600;

const sameModule = (a: Request, b: Request): boolean => stationKey(a.station) === stationKey(b.station);

const isOfSlowModule = (entry: Entry, request: Request, now: number): boolean =>
  entry.slowUntil > now && !sameModule(entry.request, request);

/**
 * The requests that went unanswered, oldest first. Their replies may still come, and on an ordered link they come in
 * this order. So a frame that could answer one of them is matched to the oldest such request and never to a newer one,
 * and a frame that could answer only the current request proves that none of them is still on its way.
 */
export class LateReplies {
  private entries: Entry[] = [];
  private readonly silentAt = new Map<number, number>();
  private readonly refusals = new RefusalRuns();
  /** Something on the line is unaccounted for, so anonymous replies are not to be trusted. */
  private doubted = false;

  get requests(): Request[] {
    return this.entries.map((entry) => entry.request);
  }

  add(request: Request, sentAt: number, slowUntil: number, maybeAnswered: boolean): void {
    if (!maybeAnswered && !request.isFence) this.noteSilence(request, slowUntil);
    if (maybeAnswered) this.refusals.suspect(request);
    else this.refusals.end(request.station);
    const last = this.entries.at(-1);
    // Modbus entries are forgotten one by one, so each keeps its own time.
    if (request.station.protocol === "dcon" && last?.request.bytes.equals(request.bytes)) {
      last.count++;
      last.slowUntil = slowUntil;
    } else {
      const owedSince = (maybeAnswered ? this.silentAt.get(stationKey(request.station)) : undefined) ?? slowUntil;
      this.entries.push({ request, count: 1, slowUntil, maybeAnswered, owedSince, sentAt });
    }
    const overflowed = this.entries.length > MOST_ENTRIES && this.entries.shift() !== undefined;
    if (overflowed || (request.signature === undefined && !maybeAnswered)) this.doubt();
  }

  doubt(): void {
    this.doubted = true;
  }

  /** Removes the oldest request that `frame` could answer, and those before it. `current` is given if it fits that too. */
  match(frame: Frame, now: number, current?: Request): LateMatch | undefined {
    if (this.entries.length === 0) return undefined;
    const fitting = this.entries.filter((entry) => isAnswer(entry.request.judge(frame)));
    const [oldest] = fitting;
    if (!oldest) return undefined;
    const { request } = oldest;
    const owed = fitting.map((entry) => entry.request);
    const candidates = current ? [...owed, current] : owed;
    const isTwin = (other: Request): boolean => other.bytes.equals(request.bytes);
    const sole = candidates.every(isTwin);
    const otherChange = this.requests.some((other) => other.effect !== "read" && sameModule(other, request) && !isTwin(other));
    // Order holds only within a module: one that may be slow still owes its reply if this can be another's.
    const overtaken = request.signature === undefined && candidates.some((other) => isOfSlowModule(oldest, other, now));
    if (!overtaken) this.removeOldest(this.entries.indexOf(oldest) + (--oldest.count > 0 ? 0 : 1), request, now);
    if (!current) return { request, sole, repeated: false, asGoodAsOwn: false };
    const refused = current.judge(frame).kind === "refusal" && this.refusals.count(current, owed);
    return { request, sole, repeated: sole && !otherChange, asGoodAsOwn: refused || (current.constant === true && isTwin(current)) };
  }

  /** `request` got a reply: its `own` beyond doubt, or one that is as good. */
  settle(request: Request, own: boolean, now: number): void {
    if (own) this.refusals.end(request.station);
    if (own && this.entries.length > 0) this.removeOldest(this.entries.length, request, now);
    if (request.signature !== undefined && (own || request.constant)) this.doubted = false;
  }

  hasLookalike(request: Request): boolean {
    return this.entries.some((entry) => looksLike(entry.request, request));
  }

  /** The oldest owed request, other than `request` itself, whose reply could pass for its own. */
  otherLookalike(request: Request): OwedReply | undefined {
    return this.entries.find((entry) => looksLike(entry.request, request) && !entry.request.bytes.equals(request.bytes));
  }

  /** Whether the reply to `request` could not be told from a late one that a fence to its own module would rule out. */
  needsFence(request: Request, now: number): boolean {
    if (this.doubted && request.signature === undefined) return true;
    return this.entries.some((entry) => looksLike(entry.request, request) && !isOfSlowModule(entry, request, now));
  }

  slowModuleBefore(request: Request, now: number): SlowModule | undefined {
    const entry = this.entries.findLast((each) => looksLike(each.request, request) && isOfSlowModule(each, request, now));
    return entry && { ...entry, asked: this.entries.findLast((each) => sameModule(each.request, entry.request)) !== entry };
  }

  /** The fence whose reply would rule out all lookalikes of `request`, or else the most. */
  fenceFor(request: Request): Request | undefined {
    const lookalike = this.entries.findLastIndex((entry) => looksLike(entry.request, request));
    const reach = (fence: Request): number => {
      const index = this.entries.findIndex((entry) => entry.request.signature === fence.signature);
      return index < 0 || index > lookalike ? Infinity : index;
    };
    const [first, ...others] = request.fences();
    const fence = first && others.reduce((best, each) => (reach(best) >= reach(each) ? best : each), first);
    return fence && { ...fence, isFence: true, mayBeIgnored: request.mayBeIgnored };
  }

  /** Some Modbus units ignore every address but their own few, fences included, and would otherwise never be trusted again. */
  forgetModbus(now: number, memoryMs: (owed: OwedReply) => number): void {
    if (this.entries.length === 0) return;
    this.entries = this.entries.filter((entry) => entry.request.station.protocol !== "modbus" || now - entry.owedSince <= memoryMs(entry));
  }

  private noteSilence(request: Request, at: number): void {
    this.silentAt.set(stationKey(request.station), at);
    for (const entry of this.entries) if (entry.maybeAnswered && sameModule(entry.request, request)) entry.owedSince = at;
  }

  private removeOldest(count: number, answered: Request, now: number): void {
    this.entries = this.entries.filter((entry, index) => index >= count || isOfSlowModule(entry, answered, now));
  }
}
