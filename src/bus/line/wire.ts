import type { Clock, Timer } from "../../clock";
import { DconError, textOf } from "../../errors";
import type { Protocol } from "../../protocol/address";
import { isAnswer, type Broadcast, type Request } from "../../protocol/request";
import { t, type Text } from "../../text";
import type { Connection } from "../../transport/transport";
import type { DconLineEnd } from "./dcon-line-end";
import { Exchange, FRAGMENT_GAP_MS, type Outcome, type EarlyEnd } from "./exchange";
import type { Framing, UnsolicitedListener, WireState } from "./framing";
import type { Pacing } from "./pacing";
import type { BusSettings } from "../settings";
import { Traffic } from "./traffic";

const FINE_PAUSE_MS = 5;
/** How long to wait for a busy line to fall silent before talking over it. */
const LONGEST_DEFERRAL_MS = 100;
const NO_BYTES = Buffer.alloc(0);

/** The executor of a promise. */
type Act<T> = (resolve: (value: T | Promise<T>) => void, reject: (error: unknown) => void) => void;

/** Puts one frame on the line at the right moment, and waits for what its framing takes for the reply. */
export class Wire implements WireState {
  readonly traffic = new Traffic();
  readonly pacing: Pacing;
  readonly framing: Framing;
  current: Exchange<unknown> | undefined;
  unsolicited: UnsolicitedListener | undefined;
  sentAt = -Infinity;
  private connection: Connection | DconError = new DconError("NOT_CONNECTED", t`The bus is not open`);
  private baudRate: number;
  private pause: { readonly timer: Timer; readonly fail: (error: DconError) => void } | undefined;

  constructor(
    private readonly settings: BusSettings,
    private readonly clock: Clock,
    private readonly dconLineEnd: DconLineEnd,
    framingFor: (wire: WireState) => Framing,
  ) {
    this.baudRate = settings.baudRate;
    this.framing = framingFor(this);
    this.pacing = this.framing.pacing;
  }

  attach(connection: Connection): void {
    this.connection = connection;
    this.baudRate = this.settings.baudRate;
  }

  detach(error: DconError): void {
    this.connection = error;
    this.pause?.timer.cancel();
    this.pause?.fail(error);
    this.current?.finish(error);
    this.framing.reset();
    if (error.code !== "CLOSED") this.dconLineEnd.connectionLost();
  }

  receive(chunk: Buffer): void {
    this.dconLineEnd.received(chunk);
    this.framing.receive(chunk);
  }

  /** `check` runs at the last moment before the write, and throws if the frame is no longer wanted. */
  exchange<T>(request: Request<T>, check: () => void, earlyEnd: EarlyEnd): Promise<Outcome<T>> {
    const { station, search } = request;
    const baudRate = search?.baudRate ?? this.settings.baudRate;
    if (baudRate !== this.baudRate) return this.tune(baudRate).then(() => this.exchange(request, check, earlyEnd));
    return this.whenReady<Outcome<T>>(station.protocol, search, (resolve, reject) => {
      const connection = this.live();
      check();
      this.wrote(station.protocol, request, this.framing.send(request, connection), 0);
      const times = { wireMs: this.pacing.exchangeMs(request), timeoutMs: this.pacing.timeoutMs(request) };
      const exchange = new Exchange(request, times, earlyEnd, this.clock, this.framing.arrivals, (result) => {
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
    await this.whenReady<undefined>(broadcast.protocol, undefined, (resolve) => {
      this.put(broadcast);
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

  private put(broadcast: Broadcast): void {
    this.wrote(broadcast.protocol, broadcast, this.framing.broadcast(broadcast, this.live()), broadcast.quietMs);
  }

  private wrote(protocol: Protocol, frame: Request | Broadcast, bytes: Buffer, pauseMs: number): void {
    const { baudRate, settings } = this;
    const request = "station" in frame ? frame : undefined;
    this.sentAt = this.clock.now();
    this.pacing.sent(protocol, this.sentAt + this.pacing.wireMs(bytes.length, baudRate), pauseMs);
    this.dconLineEnd.sent(protocol, baudRate, bytes);
    const meaning = (): Text => (baudRate === settings.baudRate ? frame.what : t`${frame.what}, at ${baudRate} baud`);
    this.traffic.add(this.sentAt, "sent", bytes, meaning, protocol, request?.station);
  }

  /** As `whenSilent`, with a carriage return first if DCON modules need one. That is decided last, as a late reply may come meanwhile. */
  private whenReady<T>(protocol: Protocol, search: Request["search"], act: Act<T>): Promise<T> {
    return this.whenSilent<T>(protocol, search, (resolve, reject) => {
      const lineEnd = protocol === "dcon" ? this.dconLineEnd.neededAt(this.baudRate) : undefined;
      if (!lineEnd) return act(resolve, reject);
      this.put(lineEnd);
      // It belongs to the frame, so the bus's gap does not come between them. A second gap could make a watchdog's feed late.
      const readyAt = this.sentAt + this.pacing.wireMs(lineEnd.bytes.length, this.baudRate) + lineEnd.quietMs;
      resolve(this.at(() => readyAt, act));
    });
  }

  private whenSilent<T>(protocol: Protocol, search: Request["search"], act: Act<T>): Promise<T> {
    const readyAt = (): number => {
      const { lastByteAt, unfinished } = this.framing.arrivals;
      return Math.max(this.pacing.readyAt(protocol, lastByteAt, search), unfinished.length > 0 ? lastByteAt + FRAGMENT_GAP_MS : -Infinity);
    };
    const latestAt = Math.max(readyAt(), this.clock.now()) + LONGEST_DEFERRAL_MS;
    return this.at(() => Math.min(readyAt(), latestAt), act);
  }

  /** A promise whose executor runs the moment that the time has come, with no promise in between to cost time. The time may move. */
  private at<T>(time: () => number, act: Act<T>): Promise<T> {
    return new Promise((resolve, fail) => {
      const wait = (): void => {
        const leftMs = time() - this.clock.now();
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

  private giveUp<T>(exchange: Exchange<T>, maybeAnswered: boolean, { brief, afterTentativeMs }: EarlyEnd): void {
    const { request, abandoned } = exchange;
    const now = this.clock.now();
    this.framing.giveUp(exchange, maybeAnswered);
    if (maybeAnswered && afterTentativeMs !== undefined) return this.pacing.answered();
    if (!brief && !abandoned) this.pacing.timedOut(request, now);
    this.traffic.add(now, "silence", NO_BYTES, () => t`no usable reply to: ${request.what}`, request.station.protocol, request.station);
  }
}
