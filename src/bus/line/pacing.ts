// A frame that starts too early collides with the one before, or with a slow module's reply. At 9600 baud:
//
//     0 ms   02 03 ...   a Modbus request
//    20 ms   02 03 ...   its reply ends
//    24 ms   @01         the next request, after the 3.5 characters of silence that Modbus needs; it gets no reply
//   336 ms               its timeout ends, and the line stays quiet for half a timeout more
//   486 ms   $012        the next request
import type { Protocol, Station } from "../../protocol/address";
import type { Broadcast, Request } from "../../protocol/request";
import { lineBytes, longestExchangeMs, modbusSilenceMs, quietMs, wireMs, type TimingSettings } from "../../protocol/timing";

export interface StationTiming {
  readonly timeoutMs: number;
  readonly baudRate: number;
}

/** A USB adapter may hold a frame for this long before it sends it. */
const ADAPTER_DELAY_MS = 20;

/** How long things take on this line. */
export type Timing = Pick<Pacing, "wireMs" | "bytesMs" | "waitMs" | "longestMs">;

/** How long each request takes, and when the next frame may start. On Modbus TCP a frame takes no time, and may go at any moment. */
export class Pacing {
  /** The end of the quiet after the latest timeout. */
  quietUntil = -Infinity;
  private sentUntil = -Infinity;
  private pausedUntil = -Infinity;
  private lastProtocol: Protocol = "dcon";

  constructor(
    private readonly settings: TimingSettings,
    private readonly timingOf: (station: Station) => StationTiming,
  ) {}

  /** A broadcast, or the quiet after a timeout, keeps the line beyond the end of its job. */
  get takenUntil(): number {
    return Math.max(this.pausedUntil, this.quietUntil);
  }

  /** A change of the baud rate discards what is unsent. So after a frame that no reply has shown to be out, it waits for the adapter. */
  get retunableAt(): number {
    return this.sentUntil + ADAPTER_DELAY_MS;
  }

  wireMs(bytes: number, baudRate?: number): number {
    return wireMs(this.settings, bytes, baudRate);
  }

  /** The wire time of a request and its reply, which have so many bytes in DCON or in RTU. */
  bytesMs(protocol: Protocol, bytes: number, baudRate: number): number {
    return this.wireMs(lineBytes(this.settings, protocol, bytes), baudRate);
  }

  timeoutMs({ purpose, station }: Request): number {
    return (purpose.kind === "search" ? purpose.timeoutMs : undefined) ?? this.timingOf(station).timeoutMs;
  }

  /** How long the station may take to answer. A scan waits less than that, which makes the reply no less sure to come. */
  allowedMs(request: Request): number {
    return Math.max(this.timeoutMs(request), this.timingOf(request.station).timeoutMs);
  }

  baudRate({ purpose, station }: Request): number {
    return (purpose.kind === "search" ? purpose.baudRate : undefined) ?? this.timingOf(station).baudRate;
  }

  /** The wire time of a request and its reply, by default the longest. */
  exchangeMs(request: Request, replyBytes = request.reply.longestBytes): number {
    return this.bytesMs(request.station.protocol, request.bytes.length + replyBytes, this.baudRate(request));
  }

  /** From the write until the last byte of the slowest reply that still counts. */
  waitMs(request: Request): number {
    return this.exchangeMs(request) + this.timeoutMs(request);
  }

  /** The longest that the request keeps the line, which it does if it gets no reply. */
  longestMs(request: Request): number {
    const bytes = lineBytes(this.settings, request.station.protocol, request.bytes.length + request.reply.longestBytes);
    return longestExchangeMs(this.settings, bytes, this.timeoutMs(request), this.baudRate(request));
  }

  /** How long from `now` until the line is free again, if the broadcast is the next frame. */
  broadcastMs({ protocol, bytes, quietMs, baudRate = this.settings.baudRate }: Broadcast, now: number): number {
    return Math.max(this.takenUntil - now, 0) + this.settings.gapMs + this.bytesMs(protocol, bytes.length, baudRate) + quietMs;
  }

  /** A frame has been written that will have left by `until`. Nothing may follow it for `pauseMs`. */
  sent(protocol: Protocol, until: number, pauseMs: number): void {
    this.lastProtocol = protocol;
    this.sentUntil = until;
    this.pausedUntil = until + pauseMs;
  }

  /** The reply shows that our frame has left, however fast the link is. */
  answered(): void {
    this.sentUntil = this.pausedUntil = -Infinity;
  }

  timedOut(request: Request, now: number): void {
    this.quietUntil = now + quietMs(this.settings, this.timeoutMs(request));
  }

  /** When a frame may start. Without `keepsQuiet` it does not wait for the quiet after a timeout to end. */
  readyAt(protocol: Protocol, baudRate: number, lastByteAt: number, keepsQuiet: boolean): number {
    if (this.settings.medium.numbersReplies) return -Infinity;
    const nextToModbus = protocol === "modbus" || this.lastProtocol === "modbus";
    const silenceMs = this.settings.gapMs + (nextToModbus ? modbusSilenceMs(this.settings, baudRate) : 0);
    return Math.max(Math.max(lastByteAt, this.sentUntil) + silenceMs, this.pausedUntil, keepsQuiet ? this.quietUntil : -Infinity);
  }
}
