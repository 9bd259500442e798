import type { Clock, Timer } from "../../clock";
import type { DconError } from "../../errors";
import { beginsReply, isDamagedReply } from "../../protocol/reply-shape";
import type { Answer, Mismatch, Request } from "../../protocol/request";
import type { Text } from "../../text";

/** Why a request has no answer, from the least telling cause to the most. `ambiguous`: one came, but may be an older request's. */
const FAILURES = ["silence", "noise", "ambiguous", "misshapen", "bad-checksum"] as const;

export interface Failure {
  readonly kind: (typeof FAILURES)[number];
  /** What came instead of the answer. */
  readonly detail?: Text;
  /** A gateway has reported the silence, with exception 11. */
  readonly atGateway?: boolean;
}

export interface Arrivals {
  readonly lastByteAt: number;
  /** What has arrived of a frame that is not yet whole, where that keeps the line. */
  readonly unfinished: Buffer;
}

/** The last frame that came fits the request, but also one that is still owed. */
export interface Tentative<T> {
  readonly answer: Answer<T>;
  /** All that it fits are earlier sendings of this very request. */
  readonly repeated: boolean;
  readonly at: number;
}

export type Outcome<T> = Answer<T> | (Failure & { readonly tentative?: Tentative<T> });

export function worse(a: Failure, b: Failure): Failure {
  const order = FAILURES.indexOf(b.kind) - FAILURES.indexOf(a.kind);
  return order > 0 || (order === 0 && (b.detail ?? b.atGateway) && !a.detail) ? b : a;
}

/** Ways for an exchange to end before its timeout. `LateReplies` still guards against its reply. */
export interface EarlyEnd {
  /** After `ms` beyond the wire time, `over` is handed the means to end the wait. No quiet follows it. */
  readonly brief?: { readonly ms: number; over(cut: () => void): void };
  /** How long to wait for another reply after a tentative one. Default: until the timeout. */
  readonly afterTentativeMs?: (tentative: Tentative<unknown>) => number;
}

/** Longer than the gaps that USB adapters and gateways put inside a frame. */
export const FRAGMENT_GAP_MS = 40;

/** The wait for one reply. Whatever else arrives meanwhile is set aside, and kept only as the likely cause of a failure. */
export class Exchange<T> {
  /** Its reply has come, though with a wrong checksum. */
  replyWasDamaged = false;
  /** A gateway has given up on it, so no reply will follow. */
  failedAtGateway = false;
  /** Its wait has been shortened because its job is over. */
  abandoned = false;
  private failure: Failure = { kind: "silence" };
  private tentative: Tentative<T> | undefined;
  private timer: Timer;
  private endsAt: number;
  private readonly latestAt: number;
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
    this.latestAt = this.endsAt = clock.now() + wireMs + timeoutMs;
    this.timer = this.expireIn(wireMs + timeoutMs);
    this.briefTimer = brief && clock.after(wireMs + brief.ms, () => brief.over(() => this.endWithin(0)));
  }

  finish(result: Outcome<T> | DconError): void {
    this.over = true;
    this.timer.cancel();
    this.briefTimer?.cancel();
    this.end(result);
  }

  failAtGateway(): void {
    this.failedAtGateway = true;
    this.finish({ kind: "silence", atGateway: true });
  }

  abandonWithin(delayMs: number): void {
    this.abandoned = true;
    this.endWithin(delayMs);
  }

  /** A frame that is not the answer. */
  setAside({ kind, detail }: Mismatch): void {
    if (kind === "foreign") {
      this.failure = worse(this.failure, { kind: "silence", detail });
      return;
    }
    this.tentative = undefined;
    this.failure = worse(this.failure, { kind: kind === "damaged" ? "bad-checksum" : kind, detail });
    // Almost surely our reply, so there is little point in sitting out the timeout.
    if (kind === "damaged") this.endWithin(FRAGMENT_GAP_MS);
  }

  /** A frame that fits, but may be a late reply. */
  consider(tentative: Tentative<T>): void {
    const { afterTentativeMs } = this.earlyEnd;
    this.tentative = tentative;
    this.failure = worse(this.failure, { kind: "ambiguous" });
    // A stream of such frames must not keep the line for good.
    if (afterTentativeMs && this.clock.now() <= this.latestAt) this.endIn(afterTentativeMs(tentative));
  }

  /** Bytes that make no frame. */
  noise(bytes: Buffer): void {
    const kind = isDamagedReply(bytes, this.request) ? "bad-checksum" : beginsReply(bytes, this.request) ? "misshapen" : "noise";
    this.tentative = undefined;
    this.failure = worse(this.failure, { kind });
  }

  private endWithin(delayMs: number): void {
    if (!this.over && this.clock.now() + delayMs < this.endsAt) this.endIn(delayMs);
  }

  private endIn(delayMs: number): void {
    this.endsAt = this.clock.now() + delayMs;
    this.timer.cancel();
    this.timer = this.expireIn(delayMs);
  }

  /** The second step lets I/O run first: after a stall of our own process, the reply may be waiting to be read. */
  private expireIn(delayMs: number): Timer {
    return this.clock.after(delayMs, () => (this.timer = this.clock.after(0, () => this.expire())));
  }

  private expire(): void {
    const { unfinished, lastByteAt } = this.arrivals;
    const growing = unfinished.length > this.arrivedBytes && unfinished.length < this.request.replyBytes;
    if (growing && beginsReply(unfinished, this.request) && this.clock.now() - lastByteAt < FRAGMENT_GAP_MS) {
      this.arrivedBytes = unfinished.length;
      this.timer = this.expireIn(FRAGMENT_GAP_MS);
      return;
    }
    if (unfinished.length > 0) this.noise(unfinished);
    this.finish({ ...this.failure, tentative: this.tentative });
  }
}
