import type { Clock, Timer } from "../../clock";
import type { DconError } from "../../errors";
import type { Answer, Mismatch } from "../../protocol/answers";
import { beginsReply, isDamagedReply } from "../../protocol/reply-shape";
import type { Request } from "../../protocol/request";
import { moreTelling, SILENCE, type Failure, type Outcome, type UnconfirmedReply } from "./outcome";

/** What a framing knows of the bytes that are coming in. */
export interface Arrivals {
  readonly lastByteAt: number;
  /** What has arrived of a frame that is not yet whole, where that keeps the line. */
  readonly unfinished: Buffer;
  /** Converts bytes of the line to those in which a request describes its reply, if the two differ. */
  asRtu?(bytes: Buffer): Buffer;
}

/** Ways for a wait to end before its timeout. The reply is then treated as pending, as after any timeout. */
export interface EarlyEnd {
  /** A reply is unlikely. After `ms` beyond the wire time, `over` is handed the means to end the wait. No quiet follows it. */
  readonly brief?: { readonly ms: number; over(cut: () => void): void };
  /** How long to wait for another reply after an unconfirmed one. Default: until the timeout. */
  readonly afterUnconfirmedMs?: (reply: UnconfirmedReply<unknown>) => number | undefined;
}

/** Longer than the gaps that USB adapters and gateways put inside a frame. */
export const FRAGMENT_GAP_MS = 40;

/** The wait for one reply. Whatever else arrives meanwhile is set aside, and kept only as the likely cause of a failure. */
export class Exchange<T> {
  /** Its reply has come, but with a wrong checksum, or a gateway has given up on it. Either way no reply will follow. */
  expectsNoReply = false;
  /** Gives the answer to take if the wait ends with nothing else heard. */
  lastResort: (() => Answer<T> | undefined) | undefined;
  /** The wait was shortened on purpose, so no quiet follows it. */
  private shortened: boolean;
  private failure: Failure = SILENCE;
  private unconfirmed: UnconfirmedReply<T> | undefined;
  private timer: Timer;
  private endsAt: number;
  private readonly timesOutAt: number;
  private readonly briefTimer: Timer | undefined;
  private arrivedBytes = 0;
  private over = false;

  constructor(
    readonly request: Request<T>,
    { wireMs, timeoutMs }: { readonly wireMs: number; readonly timeoutMs: number },
    private readonly earlyEnd: EarlyEnd,
    private readonly clock: Clock,
    private readonly arrivals: Arrivals,
    private readonly end: (result: Outcome<T> | DconError) => void,
  ) {
    const { brief } = earlyEnd;
    this.shortened = brief !== undefined;
    this.timesOutAt = this.endsAt = clock.now() + wireMs + timeoutMs;
    this.timer = this.expireIn(wireMs + timeoutMs);
    this.briefTimer = brief && clock.after(wireMs + brief.ms, () => brief.over(() => this.endWithin(0)));
  }

  get wasShortened(): boolean {
    return this.shortened;
  }

  finish(result: Outcome<T> | DconError): void {
    this.over = true;
    this.timer.cancel();
    this.briefTimer?.cancel();
    this.end(result);
  }

  /** Its job is over, so the reply gets no more than `delayMs` to come. */
  abandonWithin(delayMs: number): void {
    this.shortened = true;
    this.endWithin(delayMs);
  }

  /** A frame has come that is not the answer. */
  setAside({ kind, detail }: Mismatch): void {
    if (kind === "foreign") return this.noteFailure({ kind: "silence", detail });
    this.unconfirmed = undefined;
    this.noteFailure({ kind: kind === "damaged" ? "bad-checksum" : kind, detail });
    // That was almost surely our reply, so there is little point in waiting for the timeout.
    if (kind === "damaged") this.endWithin(FRAGMENT_GAP_MS);
  }

  /** A frame has come that fits, but may be a late reply. */
  consider(reply: UnconfirmedReply<T>): void {
    this.unconfirmed = reply;
    this.noteFailure({ kind: "ambiguous" });
    const waitMs = this.earlyEnd.afterUnconfirmedMs?.(reply);
    if (waitMs === undefined) return;
    this.shortened = true;
    // Past the timeout the wait is not renewed, or a stream of such frames could keep the line for good.
    if (this.clock.now() <= this.timesOutAt) this.endIn(waitMs);
  }

  /** Bytes have come that make no frame. */
  noise(arrived: Buffer): void {
    const bytes = this.arrivals.asRtu?.(arrived) ?? arrived;
    const kind = isDamagedReply(bytes, this.request) ? "bad-checksum" : beginsReply(bytes, this.request) ? "misshapen" : "noise";
    this.unconfirmed = undefined;
    this.noteFailure({ kind });
  }

  noteFailure(failure: Failure): void {
    this.failure = moreTelling(this.failure, failure);
  }

  private endWithin(delayMs: number): void {
    if (!this.over && this.clock.now() + delayMs < this.endsAt) this.endIn(delayMs);
  }

  private endIn(delayMs: number): void {
    this.endsAt = this.clock.now() + delayMs;
    this.timer.cancel();
    this.timer = this.expireIn(delayMs);
  }

  /** The second timer lets I/O run first: after a stall of our own process, the reply may be waiting to be read. */
  private expireIn(delayMs: number): Timer {
    return this.clock.after(delayMs, () => (this.timer = this.clock.after(0, () => this.expire())));
  }

  /** A reply that is still trickling in is waited for, for as long as it grows. */
  private expire(): void {
    const { unfinished, lastByteAt } = this.arrivals;
    const begun = this.arrivals.asRtu?.(unfinished) ?? unfinished;
    const growing = unfinished.length > this.arrivedBytes && begun.length < this.request.reply.longestBytes;
    if (growing && beginsReply(begun, this.request) && this.clock.now() - lastByteAt < FRAGMENT_GAP_MS) {
      this.arrivedBytes = unfinished.length;
      this.timer = this.expireIn(FRAGMENT_GAP_MS);
      return;
    }
    if (unfinished.length > 0) this.noise(unfinished);
    const answer = this.failure.kind === "silence" ? this.lastResort?.() : undefined;
    this.finish(answer ?? { ...this.failure, unconfirmed: this.unconfirmed });
  }
}
