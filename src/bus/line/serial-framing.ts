import type { Clock } from "../../clock";
import { describeAnswer, isAnswer, type Answer, type Broadcast, type Frame, type Mismatch, type Request } from "../../protocol/request";
import { t, type Text } from "../../text";
import type { Connection } from "../../transport/transport";
import type { Exchange } from "./exchange";
import type { Framing, FramingEvents, WireState } from "./framing";
import type { LateReplies } from "./late-replies";
import { Pacing } from "./pacing";
import { Receiver } from "./receiver";
import type { BusSettings } from "../settings";

/** For this many timeouts after its own, a module is taken to be possibly slow rather than silent. */
const SLOW_TIMEOUTS = 2;

/** DCON and Modbus RTU, on a port or through a transparent gateway. Only a reply's shape and its order tell whose it is. */
export class SerialFraming implements Framing {
  readonly pacing: Pacing;
  readonly arrivals: Receiver;
  readonly gatewayHeardAt = -Infinity;

  constructor(
    private readonly settings: BusSettings,
    private readonly clock: Clock,
    private readonly wire: WireState,
    private readonly events: FramingEvents,
    private readonly lateReplies: LateReplies,
  ) {
    this.pacing = new Pacing(settings);
    this.arrivals = new Receiver(settings.echo, clock, wire.traffic, {
      awaited: () => (wire.current ? [...lateReplies.requests, wire.current.request] : lateReplies.requests),
      frame: (frame) => this.route(frame),
      noise: (bytes) => wire.current?.noise(bytes),
    });
  }

  send({ bytes, station, effect, mirrored }: Request, connection: Connection): Buffer {
    connection.write(bytes);
    this.arrivals.sending(bytes, station.protocol === "modbus", effect === "read", mirrored);
    return bytes;
  }

  broadcast({ bytes, protocol }: Broadcast, connection: Connection): Buffer {
    connection.write(bytes);
    this.arrivals.sending(bytes, protocol === "modbus", false);
    return bytes;
  }

  receive(chunk: Buffer): void {
    this.arrivals.push(chunk);
  }

  giveUp<T>({ request, replyWasDamaged }: Exchange<T>, maybeAnswered: boolean): void {
    if (replyWasDamaged) return;
    const { sentAt } = this.wire;
    const timedOutAt = Math.max(this.clock.now(), sentAt + this.pacing.waitMs(request));
    const waitedMs = this.pacing.timeoutMs(request);
    // A scan waits less than a module may take, which makes its reply no less sure to come.
    const allowedMs = Math.max(waitedMs, this.settings.timeoutMs);
    this.lateReplies.add(request, sentAt, timedOutAt - waitedMs + (1 + SLOW_TIMEOUTS) * allowedMs, maybeAnswered);
  }

  reset(): void {
    this.arrivals.flush();
  }

  /** A frame is a known report, the current request's answer, a late reply or a stray, in that order. */
  private route(frame: Frame): void {
    if (frame.protocol === "dcon" && this.wire.unsolicited?.recognises(frame.text)) return this.passOnUnsolicited(frame);
    const exchange = this.wire.current;
    if (!exchange) return this.takeLateReply(frame) ? undefined : this.takeStray(frame);
    const verdict = exchange.request.judge(frame);
    if (isAnswer(verdict)) this.takeAnswer(frame, exchange, verdict);
    else if (!this.takeLateReply(frame)) this.takeMismatch(frame, exchange, verdict);
  }

  private takeLateReply(frame: Frame): boolean {
    const late = this.lateReplies.match(frame, this.arrivals.lastByteAt);
    if (late?.sole) this.events.lateReply(late.request);
    if (late) this.discard(frame, t`may be a late reply to: ${late.request.what}`);
    return late !== undefined;
  }

  private takeMismatch(frame: Frame, exchange: Exchange<unknown>, mismatch: Mismatch): void {
    // A Modbus reply's head names its unit, function and length. A DCON line's shape says too little.
    const hasReplyHead = mismatch.kind === "damaged" && frame.protocol === "modbus";
    exchange.replyWasDamaged ||= hasReplyHead && !this.lateReplies.hasLookalike(exchange.request);
    exchange.setAside(mismatch);
    if (mismatch.kind === "damaged" || mismatch.kind === "bad-checksum") this.discard(frame, t`failed its checksum`);
    else this.takeStray(frame);
  }

  private takeStray(frame: Frame): void {
    if (frame.protocol === "modbus") return this.discard(frame, t`not the reply that was expected`);
    if (!this.wire.current) this.lateReplies.doubt();
    this.passOnUnsolicited(frame);
  }

  /** `frame` fits the current request. It is its answer unless it fits one that is still owed as well. */
  private takeAnswer(frame: Frame, exchange: Exchange<unknown>, answer: Answer<unknown>): void {
    const now = this.arrivals.lastByteAt;
    const { request } = exchange;
    const late = this.lateReplies.match(frame, now, request);
    if (late && !late.asGoodAsOwn) {
      exchange.consider({ answer, repeated: late.repeated, at: now });
      return this.discard(frame, t`may be a late reply to: ${late.request.what}`);
    }
    // If the reply may be the older request's, then this one's is still owed.
    if (late) this.lateReplies.add(request, this.wire.sentAt, now, true);
    else this.arrivals.caughtUp();
    this.lateReplies.settle(request, !late, now);
    this.pacing.answered();
    if (!late && !request.search)
      this.events.answered(request, now - this.wire.sentAt - this.pacing.wireMs(request.bytes.length + frame.bytes.length));
    this.wire.traffic.add(now, "reply", frame.bytes, () => describeAnswer(request, answer), frame.protocol, request.station);
    exchange.finish(answer);
  }

  private passOnUnsolicited(frame: Frame & { protocol: "dcon" }): void {
    const meaning = (): Text => t`answers no request: a report, another master, or a wrong reply`;
    this.wire.traffic.add(this.arrivals.lastByteAt, "unasked", frame.bytes, meaning, "dcon");
    this.wire.unsolicited?.hear(frame.text);
  }

  private discard(frame: Frame, why: Text): void {
    this.wire.traffic.add(this.arrivals.lastByteAt, "discarded", frame.bytes, () => why, frame.protocol);
  }
}
