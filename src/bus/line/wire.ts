import type { Clock, Timer } from "../../clock";
import { DconError, textOf } from "../../errors";
import type { Protocol, Station } from "../../protocol/address";
import { HungUp, isAnswer } from "../../protocol/answers";
import type { Broadcast, Request } from "../../protocol/request";
import { t, type Text } from "../../text";
import type { Connection, Transport } from "../../transport/transport";
import { closedError, outOfStepError } from "../errors";
import type { BusSettings } from "../../protocol/bus-settings";
import { Exchange, FRAGMENT_GAP_MS, type EarlyEnd } from "./exchange";
import type { Framing, FramingHost, LineEvents, UnsolicitedListener } from "./framing";
import { framingFor } from "./framings";
import type { LineMemory } from "./line-memory";
import { Link, type LinkState } from "./link";
import type { Failure, Outcome } from "./outcome";
import { Pacing, type StationTiming } from "./pacing";
import { Traffic } from "./traffic";

export interface WireEvents extends LineEvents {
  linkChanged(state: LinkState): void;
}

/** A shorter pause is timed to a fraction of a millisecond. Whole ones would stretch a Modbus silence by a quarter or more. */
const FINE_PAUSE_MS = 5;
/** How long to wait for a noisy line to fall silent before talking over it. */
const LONGEST_DEFERRAL_MS = 100;
const NO_BYTES = Buffer.alloc(0);

/** The port does not take a baud rate. */
class RateRefused extends DconError {}

/** The executor of a promise. */
type Act<T> = (resolve: (value: T | Promise<T>) => void, reject: (error: unknown) => void) => void;

/** Why nothing can be sent in this state. */
function errorOf(state: LinkState): DconError {
  if (state.kind === "down") return state.error;
  if (state.kind !== "connecting") return closedError();
  const { after, replaced } = state;
  if (!after) return new DconError("NOT_CONNECTED", t`The bus is not open`);
  return replaced ? after : new HungUp(after.code, after.text);
}

/** Puts one frame on the line at the right moment, and waits for what the framing takes for its reply. */
export class Wire implements FramingHost {
  readonly traffic = new Traffic();
  readonly link: Link;
  readonly pacing: Pacing;
  readonly framing: Framing;
  current: Exchange<unknown> | undefined;
  unsolicited: UnsolicitedListener | undefined;
  sentAt = -Infinity;
  /** What the port is set to now. */
  baudRate: number;
  private pause: { readonly timer: Timer; readonly fail: (error: DconError) => void } | undefined;

  constructor(
    private readonly transport: Transport,
    readonly settings: BusSettings,
    readonly clock: Clock,
    readonly memory: LineMemory,
    timingOf: (station: Station) => StationTiming,
    readonly events: WireEvents,
  ) {
    this.baudRate = settings.baudRate;
    this.pacing = new Pacing(settings, timingOf);
    this.framing = framingFor(this);
    this.link = new Link(transport, clock, {
      data: (chunk) => this.receive(chunk),
      changed: (state) => this.linkChanged(state),
      isAsking: () => this.current !== undefined,
      settleMs: () => this.settleMs,
    });
  }

  get isConnected(): boolean {
    return this.link.state.kind === "up";
  }

  /** How long the next connection is left unused. */
  get settleMs(): number {
    return Math.max(this.settings.connectDelayMs, this.memory.drainMs);
  }

  /** `check` runs at the last moment before the write, and throws if the frame is no longer wanted. */
  exchange<T>(request: Request<T>, check: () => void, earlyEnd: EarlyEnd): Promise<Outcome<T>> {
    const { pacing } = this;
    const { protocol } = request.station;
    const baudRate = pacing.baudRate(request);
    // A search only reads, and its replies identify themselves, so it need not keep out of a late reply's way.
    const keepsQuiet = request.purpose.kind !== "search";
    if (baudRate !== this.baudRate) return this.tune(baudRate, keepsQuiet).then(() => this.exchange(request, check, earlyEnd));
    return this.whenReady<Outcome<T>>(protocol, keepsQuiet, (resolve, reject) => {
      const connection = this.connection();
      check();
      this.wrote(protocol, request, this.framing.send(request, connection), 0);
      const times = { wireMs: pacing.exchangeMs(request), timeoutMs: pacing.timeoutMs(request) };
      const exchange = new Exchange(request, times, earlyEnd, this.clock, this.framing.arrivals, (result) => {
        this.current = undefined;
        if (result instanceof DconError || !isAnswer(result)) this.giveUp(exchange as Exchange<unknown>, result);
        if (result instanceof DconError) reject(result);
        else resolve(result);
      });
      this.current = exchange as Exchange<unknown>;
      // The write itself may have found the link dead.
      if (!this.isConnected) this.interrupt();
    });
  }

  /** Gives the reply that is being waited for, if any, no more than `delayMs` to come, and no quiet after that. */
  endWaitWithin(delayMs: number): void {
    this.current?.abandonWithin(delayMs);
  }

  /** One at a baud rate that the port refuses is left out, so that the others go. Requests to its stations fail, and say why. */
  async broadcast(broadcast: Broadcast): Promise<void> {
    try {
      await this.tune(broadcast.baudRate ?? this.settings.baudRate, true);
    } catch (error) {
      if (error instanceof RateRefused && broadcast.baudRate !== this.settings.baudRate) return;
      throw error;
    }
    await this.whenReady<undefined>(broadcast.protocol, true, (resolve) => {
      this.put(broadcast);
      resolve(undefined);
    });
    this.connection();
  }

  /** Settles once the last frame has left, as a port that is closed or set to another rate earlier may cut it short. */
  drain(): Promise<undefined> {
    return this.whenSilent<undefined>("dcon", false, (resolve) => resolve(undefined));
  }

  /** With `keepsQuiet`, the quiet after a timeout is spent at the old rate, so that a late reply is still heard for what it is. */
  async tune(baudRate: number, keepsQuiet: boolean): Promise<void> {
    if (baudRate === this.baudRate) return;
    await this.whenSilent<undefined>("dcon", keepsQuiet, (resolve) => resolve(undefined));
    await this.at<undefined>(
      () => this.pacing.retunableAt,
      (resolve) => resolve(undefined),
    );
    const connection = this.connection();
    await connection.setBaudRate?.(baudRate).catch((error: unknown) => {
      throw new RateRefused("NOT_CONNECTED", t`The port cannot be set to ${baudRate} baud: ${textOf(error)}`);
    });
    // A port that has been opened anew meanwhile is at the bus's rate.
    if (this.connection() !== connection) return this.tune(baudRate, keepsQuiet);
    this.baudRate = baudRate;
  }

  lostStep(what: Text): void {
    this.link.replace(outOfStepError(this.transport.name, what));
  }

  flush(): void {
    if (this.isConnected) this.link.reconnect();
  }

  /** Throws unless the link is up. */
  private connection(): Connection {
    const { state } = this.link;
    if (state.kind !== "up") throw errorOf(state);
    return state.connection;
  }

  private receive(chunk: Buffer): void {
    this.memory.dconLineEnd.received(chunk);
    this.framing.receive(chunk);
  }

  private linkChanged(state: LinkState): void {
    if (state.kind === "up") this.baudRate = this.settings.baudRate;
    else {
      this.interrupt();
      this.framing.reset();
      const hasFailed = state.kind === "down" || (state.kind === "connecting" && state.after !== undefined);
      if (hasFailed) this.memory.dconLineEnd.connectionLost();
    }
    this.events.linkChanged(state);
  }

  /** The connection has gone. If a new one is being made at once, the frame on its way has only had a failed try. */
  private interrupt(): void {
    const { state } = this.link;
    const error = errorOf(state);
    this.pause?.timer.cancel();
    this.pause?.fail(error);
    this.current?.finish(state.kind === "connecting" ? { kind: "disconnected", error } : error);
  }

  private giveUp(exchange: Exchange<unknown>, cause: Failure | DconError): void {
    const { request, wasShortened, expectsNoReply } = exchange;
    const now = this.clock.now();
    const maybeAnswered = !(cause instanceof DconError) && cause.kind === "ambiguous";
    if (!wasShortened) this.pacing.timedOut(request, now);
    if (maybeAnswered && wasShortened) this.pacing.answered();
    else
      this.traffic.add(now, "silence", NO_BYTES, () => t`no usable reply to: ${request.what}`, request.station.protocol, request.station);
    if (!expectsNoReply) this.framing.giveUp(exchange, maybeAnswered);
  }

  private put(broadcast: Broadcast): void {
    this.wrote(broadcast.protocol, broadcast, this.framing.broadcast(broadcast, this.connection()), broadcast.quietMs);
  }

  private wrote(protocol: Protocol, frame: Request | Broadcast, bytes: Buffer, pauseMs: number): void {
    const { baudRate, settings } = this;
    this.sentAt = this.clock.now();
    this.pacing.sent(protocol, this.sentAt + this.pacing.wireMs(bytes.length, baudRate), pauseMs);
    this.memory.dconLineEnd.sent(protocol, baudRate, bytes);
    const meaning = (): Text => (baudRate === settings.baudRate ? frame.what : t`${frame.what}, at ${baudRate} baud`);
    this.traffic.add(this.sentAt, "sent", bytes, meaning, protocol, "station" in frame ? frame.station : undefined);
  }

  /** As `whenSilent`, with a carriage return first if DCON modules need one. That is decided last, as a late reply may come meanwhile. */
  private whenReady<T>(protocol: Protocol, keepsQuiet: boolean, act: Act<T>): Promise<T> {
    return this.whenSilent<T>(protocol, keepsQuiet, (resolve, reject) => {
      const lineEnd = protocol === "dcon" ? this.memory.dconLineEnd.neededAt(this.baudRate) : undefined;
      if (!lineEnd) return act(resolve, reject);
      this.put(lineEnd);
      // It belongs to the frame, so the bus's gap does not come between them. A second gap could make a watchdog's feed late.
      const readyAt = this.sentAt + this.pacing.wireMs(lineEnd.bytes.length, this.baudRate) + lineEnd.quietMs;
      resolve(this.at(() => readyAt, act));
    });
  }

  private whenSilent<T>(protocol: Protocol, keepsQuiet: boolean, act: Act<T>): Promise<T> {
    const readyAt = (): number => {
      const { lastByteAt, unfinished } = this.framing.arrivals;
      const pacedAt = this.pacing.readyAt(protocol, this.baudRate, lastByteAt, keepsQuiet);
      return unfinished.length > 0 ? Math.max(pacedAt, lastByteAt + FRAGMENT_GAP_MS) : pacedAt;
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
        this.pause = { timer: leftMs < FINE_PAUSE_MS ? this.clock.exactlyAfter(leftMs, wait) : this.clock.after(leftMs, wait), fail };
      };
      wait();
    });
  }
}
