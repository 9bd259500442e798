import type { Clock, Timer } from "../clock";
import { DconError, textOf } from "../errors";
import type { Protocol } from "../protocol/address";
import { describeAnswer, isAnswer, type Answer, type Broadcast, type Frame, type Mismatch, type Request } from "../protocol/request";
import { t, type Text } from "../text";
import type { Connection } from "../transport/transport";
import { Exchange, FRAGMENT_GAP_MS, type Outcome, type EarlyEnd } from "./exchange";
import type { LateReplies } from "./late-replies";
import { Pacing } from "./pacing";
import { Receiver } from "./receiver";
import type { BusSettings } from "./settings";
import { Traffic } from "./traffic";

/** Hears the DCON lines that answer no request of ours. */
export interface UnsolicitedListener {
  /** Whether a line is known to be unasked, however much it looks like a reply. */
  recognises(line: string): boolean;
  hear(line: string): void;
}

const FINE_PAUSE_MS = 5;
/** How long to wait for a busy line to fall silent before talking over it. */
const LONGEST_DEFERRAL_MS = 100;
/** For this many timeouts after its own, a module is taken to be possibly slow rather than silent. */
const SLOW_TIMEOUTS = 2;
const NO_BYTES = Buffer.alloc(0);

/** Puts one frame on the line at the right moment, and decides which frame, if any, is its reply. */
export class Wire {
  readonly traffic = new Traffic();
  readonly pacing: Pacing;
  readonly receiver: Receiver;
  unsolicited: UnsolicitedListener | undefined;
  /** When the latest frame was written. */
  sentAt = -Infinity;
  private connection: Connection | DconError = new DconError("NOT_CONNECTED", t`The bus is not open`);
  private baudRate: number;
  private current: Exchange<unknown> | undefined;
  private pause: { readonly timer: Timer; readonly fail: (error: DconError) => void } | undefined;

  constructor(
    private readonly settings: BusSettings,
    private readonly clock: Clock,
    readonly lateReplies: LateReplies,
    /** Told of each reply that came after its request was given up, and can be no other's. */
    private readonly onLateReply: (request: Request) => void,
  ) {
    this.baudRate = settings.baudRate;
    this.pacing = new Pacing(settings);
    this.receiver = new Receiver(settings.echo, clock, this.traffic, {
      awaited: () => (this.current ? [...lateReplies.requests, this.current.request] : lateReplies.requests),
      frame: (frame) => this.route(frame),
      noise: (bytes) => this.current?.noise(bytes),
    });
  }

  attach(connection: Connection): void {
    this.connection = connection;
    this.baudRate = this.settings.baudRate;
  }

  detach(error: DconError): void {
    this.connection = error;
    this.receiver.flush();
    this.pause?.timer.cancel();
    this.pause?.fail(error);
    this.current?.finish(error);
  }

  /** `check` runs at the last moment before the write, and throws if the frame is no longer wanted. */
  exchange<T>(request: Request<T>, check: () => void, earlyEnd: EarlyEnd): Promise<Outcome<T>> {
    const { station, bytes, search } = request;
    const baudRate = search?.baudRate ?? this.settings.baudRate;
    if (baudRate !== this.baudRate) return this.tune(baudRate).then(() => this.exchange(request, check, earlyEnd));
    return this.whenSilent<Outcome<T>>(station.protocol, search, (resolve, reject) => {
      const connection = this.live();
      check();
      connection.write(bytes);
      this.receiver.sending(bytes, station.protocol === "modbus", request.effect === "read", request.mirrored);
      this.wrote(station.protocol, request, 0);
      const times = { wireMs: this.pacing.exchangeMs(request), timeoutMs: this.pacing.timeoutMs(request) };
      const exchange = new Exchange(request, times, earlyEnd, this.clock, this.receiver, (result) => {
        this.current = undefined;
        if (result instanceof DconError) {
          this.giveUp(exchange, false, earlyEnd);
          return reject(result);
        }
        if (!isAnswer(result)) this.giveUp(exchange, result.kind === "ambiguous", earlyEnd);
        resolve(result);
      });
      this.current = exchange as Exchange<unknown>;
      // The write itself may have found the link dead.
      if (this.connection instanceof DconError) exchange.finish(this.connection);
    });
  }

  /** Gives the reply that is being waited for, if any, no more than `delayMs` to come, and no quiet after that. */
  endWaitWithin(delayMs: number): void {
    this.current?.abandonWithin(delayMs);
  }

  async broadcast(broadcast: Broadcast): Promise<void> {
    await this.tune(this.settings.baudRate);
    await this.whenSilent<undefined>(broadcast.protocol, undefined, (resolve) => {
      this.live().write(broadcast.bytes);
      this.receiver.sending(broadcast.bytes, broadcast.protocol === "modbus", false);
      this.wrote(broadcast.protocol, broadcast, broadcast.quietMs);
      resolve(undefined);
    });
    this.live();
  }

  /** Settles once the last frame has left, as a port that closes earlier may cut it short. */
  drain(): Promise<undefined> {
    return this.whenSilent<undefined>("dcon", {}, (resolve) => resolve(undefined));
  }

  async tune(baudRate: number): Promise<void> {
    if (baudRate === this.baudRate) return;
    await this.drain();
    await this.live()
      .setBaudRate?.(baudRate)
      .catch((error: unknown) => {
        throw new DconError("NOT_CONNECTED", t`The port cannot be set to ${baudRate} baud: ${textOf(error)}`);
      });
    this.baudRate = baudRate;
  }

  private live(): Connection {
    if (this.connection instanceof DconError) throw this.connection;
    return this.connection;
  }

  private wrote(protocol: Protocol, frame: Request | Broadcast, pauseMs: number): void {
    this.sentAt = this.clock.now();
    this.pacing.sent(protocol, this.sentAt + this.pacing.wireMs(frame.bytes.length, this.baudRate), pauseMs);
    this.traffic.add(this.sentAt, "sent", frame.bytes, () => frame.what, protocol, "station" in frame ? frame.station : undefined);
  }

  /** A promise whose executor runs the moment the line is free, with no promise in between to cost time. */
  private whenSilent<T>(
    protocol: Protocol,
    search: Request["search"],
    act: (resolve: (value: T) => void, reject: (error: unknown) => void) => void,
  ): Promise<T> {
    const readyAt = (): number => {
      const { lastByteAt, unfinished } = this.receiver;
      return Math.max(this.pacing.readyAt(protocol, lastByteAt, search), unfinished.length > 0 ? lastByteAt + FRAGMENT_GAP_MS : -Infinity);
    };
    const latestAt = Math.max(readyAt(), this.clock.now()) + LONGEST_DEFERRAL_MS;
    return new Promise((resolve, fail) => {
      const wait = (): void => {
        const leftMs = Math.min(readyAt(), latestAt) - this.clock.now();
        this.pause = undefined;
        try {
          if (leftMs <= 0) return act(resolve, fail);
        } catch (error) {
          return fail(error);
        }
        // Whole milliseconds would stretch a Modbus silence by a quarter or more; to a longer pause they add little.
        this.pause = { timer: leftMs < FINE_PAUSE_MS ? this.clock.exactlyAfter(leftMs, wait) : this.clock.after(leftMs, wait), fail };
      };
      wait();
    });
  }

  private giveUp<T>(
    { request, replyWasDamaged, abandoned }: Exchange<T>,
    maybeAnswered: boolean,
    { brief, afterTentativeMs }: EarlyEnd,
  ): void {
    const now = this.clock.now();
    const timedOutAt = Math.max(now, this.sentAt + this.pacing.waitMs(request));
    if (!replyWasDamaged)
      this.lateReplies.add(request, this.sentAt, timedOutAt + SLOW_TIMEOUTS * this.pacing.timeoutMs(request), maybeAnswered);
    if (maybeAnswered && afterTentativeMs !== undefined) return this.pacing.answered();
    if (!brief && !abandoned) this.pacing.timedOut(request, now);
    this.traffic.add(now, "silence", NO_BYTES, () => t`no usable reply to: ${request.what}`, request.station.protocol, request.station);
  }

  /** A frame is a known report, the current request's answer, a late reply or a stray, in that order. */
  private route(frame: Frame): void {
    if (frame.protocol === "dcon" && this.unsolicited?.recognises(frame.text)) return this.passOnUnsolicited(frame);
    const exchange = this.current;
    if (!exchange) return this.takeLateReply(frame) ? undefined : this.takeStray(frame);
    const verdict = exchange.request.judge(frame);
    if (isAnswer(verdict)) this.takeAnswer(frame, exchange, verdict);
    else if (!this.takeLateReply(frame)) this.takeMismatch(frame, exchange, verdict);
  }

  private takeLateReply(frame: Frame): boolean {
    const late = this.lateReplies.match(frame, this.receiver.lastByteAt);
    if (late?.sole) this.onLateReply(late.request);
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
    if (!this.current) this.lateReplies.doubt();
    this.passOnUnsolicited(frame);
  }

  /** `frame` fits the current request. It is its answer unless it fits one that is still owed as well. */
  private takeAnswer(frame: Frame, exchange: Exchange<unknown>, answer: Answer<unknown>): void {
    const now = this.receiver.lastByteAt;
    const { request } = exchange;
    const late = this.lateReplies.match(frame, now, request);
    const asGoodAsOwn = request.constant && late?.request.bytes.equals(request.bytes);
    if (late && !asGoodAsOwn) {
      exchange.consider({ answer, repeated: late.repeated, at: now });
      return this.discard(frame, t`may be a late reply to: ${late.request.what}`);
    }
    // If the reply may be the older request's, then this one's is still owed.
    if (late) this.lateReplies.add(request, this.sentAt, now, true);
    else this.receiver.caughtUp();
    this.lateReplies.settle(request, !late, now);
    this.pacing.answered();
    this.traffic.add(now, "reply", frame.bytes, () => describeAnswer(request, answer), frame.protocol, request.station);
    exchange.finish(answer);
  }

  private passOnUnsolicited(frame: Frame & { protocol: "dcon" }): void {
    const meaning = (): Text => t`answers no request: a report, another master, or a wrong reply`;
    this.traffic.add(this.receiver.lastByteAt, "unasked", frame.bytes, meaning, "dcon");
    this.unsolicited?.hear(frame.text);
  }

  private discard(frame: Frame, why: Text): void {
    this.traffic.add(this.receiver.lastByteAt, "discarded", frame.bytes, () => why, frame.protocol);
  }
}
