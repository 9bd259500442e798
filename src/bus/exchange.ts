import type { Clock, Timer } from "../clock";
import type { DconError } from "../errors";
import type { Answer, Request, Verdict } from "../protocol/request";
import type { Receiver } from "./receiver";

/** Why a request has no answer, from the least telling cause to the most. `ambiguous`: one came, but may be an older request's. */
export const FAILURES = ["silence", "noise", "ambiguous", "misshapen", "bad-checksum"] as const;

export type Failure = { readonly kind: (typeof FAILURES)[number] };
export type Outcome<T> = Answer<T> | Failure;

export function worse(a: Failure, b: Failure): Failure {
  return FAILURES.indexOf(b.kind) > FAILURES.indexOf(a.kind) ? b : a;
}

/** Longer than the gaps that USB adapters and gateways put inside a frame. */
export const FRAGMENT_GAP_MS = 40;

function beginsReply(bytes: Buffer, { head, station }: Request<unknown>): boolean {
  if (head) return bytes[0] === station.address && (bytes.length < 2 || (bytes.readUInt8(1) & 0x7f) === head[1]);
  return bytes.length > 0 && "!>?".includes(String.fromCharCode(bytes.readUInt8(0)));
}

/** The wait for one reply. Whatever else arrives meanwhile is set aside, and kept only as the likely cause of a failure. */
export class Exchange<T> {
  private failure: Failure = { kind: "silence" };
  private timer: Timer;
  private overtime = false;
  private arrivedBytes = 0;

  constructor(
    readonly request: Request<T>,
    waitMs: number,
    private readonly clock: Clock,
    private readonly receiver: Receiver,
    private readonly end: (result: Outcome<T> | DconError) => void,
  ) {
    this.timer = this.expireIn(waitMs);
  }

  finish(result: Outcome<T> | DconError): void {
    this.timer.cancel();
    this.end(result);
  }

  /** A frame that is not the answer. */
  setAside(kind: Exclude<Verdict<T>, Answer<T>>["kind"] | "ambiguous"): void {
    if (kind !== "foreign") this.failure = worse(this.failure, { kind: kind === "damaged" ? "bad-checksum" : kind });
    if (kind === "damaged" && !this.overtime) {
      // Almost surely our reply, so there is little point in sitting out the timeout.
      this.overtime = true;
      this.timer.cancel();
      this.timer = this.expireIn(FRAGMENT_GAP_MS);
    }
  }

  /** Bytes that make no frame. If they have the reply's length they are a reply that was hit on its way. */
  noise(bytes: Buffer): void {
    const { head, replyBytes } = this.request;
    const hit = head !== undefined && bytes.length === replyBytes && (bytes[0] === head[0] || bytes[1] === head[1]);
    this.failure = worse(this.failure, { kind: hit ? "bad-checksum" : beginsReply(bytes, this.request) ? "misshapen" : "noise" });
  }

  /** The second step lets I/O run first: after a stall of our own process, the reply may be waiting to be read. */
  private expireIn(delayMs: number): Timer {
    return this.clock.after(delayMs, () => (this.timer = this.clock.after(0, () => this.expire())));
  }

  private expire(): void {
    const { unfinished, lastByteAt } = this.receiver;
    const growing = unfinished.length > this.arrivedBytes && unfinished.length < this.request.replyBytes;
    if (growing && beginsReply(unfinished, this.request) && this.clock.now() - lastByteAt < FRAGMENT_GAP_MS) {
      this.arrivedBytes = unfinished.length;
      this.timer = this.expireIn(FRAGMENT_GAP_MS);
      return;
    }
    if (unfinished.length > 0) this.noise(unfinished);
    this.end(this.failure);
  }
}
