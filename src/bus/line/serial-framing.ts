import type { Protocol } from "../../protocol/address";
import { isAnswer, type Answer, type Frame, type Mismatch } from "../../protocol/answers";
import { withoutCrc } from "../../protocol/modbus";
import { repeatsRequest } from "../../protocol/reply-shape";
import { describeAnswer, type Broadcast, type Request } from "../../protocol/request";
import { t, type Text } from "../../text";
import type { Connection } from "../../transport/transport";
import type { Exchange } from "./exchange";
import type { Framing, FramingHost } from "./framing";
import type { PendingReplies } from "./pending-replies";
import { Receiver } from "./receiver";
import type { Spelling } from "./spelling";

/** For this many timeouts after a request, its module is taken to be possibly slow rather than silent. */
const SLOW_TIMEOUTS = 3;

/** DCON beside Modbus RTU or ASCII, on a port or through a transparent gateway. Only a reply's shape and its order tell whose it is. */
export class SerialFraming implements Framing {
  readonly arrivals: Receiver;
  private readonly pending: PendingReplies;
  /** The latest request whose own bytes were taken for its reply, although they may have been the adapter's echo. */
  private maybeEchoed: Request | undefined;

  constructor(
    private readonly wire: FramingHost,
    private readonly spelling: Spelling,
  ) {
    const pending = (this.pending = wire.memory.pendingReplies);
    this.arrivals = new Receiver(spelling, wire.settings.echo, wire.clock, wire.traffic, {
      awaited: () => (wire.current ? [...pending.requests, wire.current.request] : pending.requests),
      frame: (frame) => this.route(frame),
      ownBytes: (bytes, isReply) => this.takeOwnBytes(bytes, isReply),
      noise: (bytes) => wire.current?.noise(bytes),
    });
  }

  send(request: Request, connection: Connection): Buffer {
    const { station, effect, reply } = request;
    const bytes = this.write(station.protocol, request.bytes, connection);
    this.arrivals.sending({
      bytes,
      binary: station.protocol === "modbus",
      provesEcho: effect === "read" || reply.anyLength?.mayRepeatRequest === false,
      repeats: repeatsRequest(request),
    });
    return bytes;
  }

  broadcast({ bytes: frame, protocol }: Broadcast, connection: Connection): Buffer {
    const bytes = this.write(protocol, frame, connection);
    this.arrivals.sending({ bytes, binary: protocol === "modbus", provesEcho: false, repeats: "never" });
    return bytes;
  }

  receive(chunk: Buffer): void {
    this.arrivals.push(chunk);
  }

  giveUp({ request }: Exchange<unknown>, maybeAnswered: boolean): void {
    const { sentAt, pacing, clock } = this.wire;
    const waitBeganAt = Math.max(clock.now(), sentAt + pacing.waitMs(request)) - pacing.timeoutMs(request);
    this.pending.add(request, sentAt, waitBeganAt + SLOW_TIMEOUTS * pacing.allowedMs(request), maybeAnswered);
  }

  reset(): void {
    this.arrivals.flush();
  }

  private write(protocol: Protocol, frame: Buffer, connection: Connection): Buffer {
    const bytes = protocol === "modbus" ? this.spelling.fromRtu(frame) : frame;
    connection.write(bytes);
    return bytes;
  }

  /** A frame is a known report, the current request's answer, a late reply or a stray, in that order. */
  private route(frame: Frame): void {
    if (frame.protocol === "dcon" && this.wire.unsolicited?.recognises(frame.text)) return this.passOnUnsolicited(frame);
    const exchange = this.wire.current;
    if (!exchange) return this.takeLateReply(frame) ? undefined : this.takeStray(frame);
    if (exchange.lastResort) this.reopenEchoed();
    const verdict = exchange.request.reply.judge(frame);
    if (isAnswer(verdict)) this.takeAnswer(frame, exchange, verdict);
    else if (!this.takeLateReply(frame)) this.takeMismatch(frame, exchange, verdict);
  }

  /** While it is not known whether the adapter echoes, the request's own bytes count as its reply only if nothing follows them. */
  private takeOwnBytes(bytes: Buffer, isReply: boolean): void {
    const frame = { protocol: "modbus", bytes, message: withoutCrc(this.spelling.asRtu(bytes)), intact: true } as const;
    const exchange = this.wire.current;
    if (isReply || !exchange) return this.route(frame);
    const { request } = exchange;
    const verdict = request.reply.judge(frame);
    if (!isAnswer(verdict) || this.pending.hasLookalike(request)) return this.route(frame);
    const meaning = (): Text => t`the request's own bytes: its reply, unless another follows`;
    this.wire.traffic.add(this.arrivals.lastByteAt, "reply", bytes, meaning, "modbus", request.station);
    exchange.lastResort = () => {
      this.maybeEchoed = request;
      return verdict;
    };
  }

  /** A frame has followed a request's own bytes, so the adapter echoes, and the reply to an earlier such request is still pending. */
  private reopenEchoed(): void {
    if (this.maybeEchoed) this.pending.add(this.maybeEchoed, this.wire.sentAt, this.wire.clock.now(), false);
    this.maybeEchoed = undefined;
  }

  private takeLateReply(frame: Frame): boolean {
    const now = this.arrivals.lastByteAt;
    const late = this.pending.match(frame, now);
    if (!late) return false;
    if (late.isCertain) this.wire.events.lateReply(late.request, now - late.sentAt > this.wire.pacing.waitMs(late.request));
    this.discard(frame, t`may be a late reply to: ${late.request.what}`);
    return true;
  }

  private takeMismatch(frame: Frame, exchange: Exchange<unknown>, mismatch: Mismatch): void {
    // A Modbus reply's head names its unit, function and length, so a damaged one is known for this request's. A DCON line says too little.
    const hasReplyHead = mismatch.kind === "damaged" && frame.protocol === "modbus";
    exchange.expectsNoReply ||= hasReplyHead && !this.pending.hasLookalike(exchange.request);
    exchange.setAside(mismatch);
    if (mismatch.kind === "damaged" || mismatch.kind === "bad-checksum") this.discard(frame, t`failed its checksum`);
    else this.takeStray(frame);
  }

  private takeStray(frame: Frame): void {
    if (frame.protocol === "modbus") return this.discard(frame, t`not the reply that was expected`);
    if (!this.wire.current) this.pending.loseSync();
    this.passOnUnsolicited(frame);
  }

  /** `frame` fits the current request. It is its answer unless it fits a pending one as well. */
  private takeAnswer(frame: Frame, exchange: Exchange<unknown>, answer: Answer<unknown>): void {
    const { pacing, sentAt, events, traffic } = this.wire;
    const now = this.arrivals.lastByteAt;
    const { request } = exchange;
    const late = this.pending.match(frame, now, request);
    if (late && !late.asGoodAsOwn) {
      exchange.consider({ answer, fitsOnlyRetries: late.fitsOnlyRetries, at: now });
      return this.discard(frame, t`may be a late reply to: ${late.request.what}`);
    }
    if (late) {
      // The frame may be the older request's reply, and then this one's is still to come.
      this.pending.add(request, sentAt, now, true);
    } else {
      this.arrivals.caughtUp();
      events.inStep();
      const replyBytes = frame.protocol === "modbus" ? this.spelling.asRtu(frame.bytes).length : frame.bytes.length;
      events.answered(request, now - sentAt - pacing.exchangeMs(request, replyBytes));
    }
    this.pending.settle(request, !late, now);
    pacing.answered();
    traffic.add(now, "reply", frame.bytes, () => describeAnswer(request, answer), frame.protocol, request.station);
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
