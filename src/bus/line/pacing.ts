import type { Protocol } from "../../protocol/address";
import { characterMs, rtuSilenceMs } from "../../protocol/line";
import type { Request } from "../../protocol/request";
import type { BusSettings } from "../settings";

/** The line's arithmetic: how long things take, and when the next frame may start. */
export class Pacing {
  /** The end of the quiet after the latest timeout. */
  quietUntil = -Infinity;
  private sentUntil = -Infinity;
  private pausedUntil = -Infinity;
  private lastProtocol: Protocol = "dcon";

  constructor(private readonly settings: BusSettings) {}

  /** A broadcast, or the quiet after a timeout, keeps the line beyond the end of its job. */
  get takenUntil(): number {
    return Math.max(this.pausedUntil, this.quietUntil);
  }

  wireMs(bytes: number, baudRate = this.settings.baudRate): number {
    return bytes * characterMs({ baudRate, parity: this.settings.parity, stopBits: this.settings.stopBits });
  }

  timeoutMs(request: Request): number {
    return request.search?.timeoutMs ?? this.settings.timeoutMs;
  }

  /** The wire time of a request and its reply. */
  exchangeMs(request: Request): number {
    return this.wireMs(request.bytes.length + request.replyBytes, request.search?.baudRate);
  }

  /** From the write until the last byte of the slowest reply that still counts. */
  waitMs(request: Request): number {
    return this.exchangeMs(request) + this.timeoutMs(request);
  }

  /** The longest that an exchange keeps the line, with the quiet after a timeout. */
  worstCaseMs(waitMs: number, timeoutMs: number): number {
    return waitMs + timeoutMs / 2 + this.settings.gapMs + rtuSilenceMs(this.settings.baudRate);
  }

  sent(protocol: Protocol, until: number, pauseMs = 0): void {
    this.lastProtocol = protocol;
    this.sentUntil = until;
    this.pausedUntil = until + pauseMs;
  }

  /** The reply shows that our frame has left, however fast the link is. */
  answered(): void {
    this.sentUntil = this.pausedUntil = -Infinity;
  }

  /** A slow module may yet answer: keep out of its way for half a timeout. */
  timedOut(request: Request, now: number): void {
    this.quietUntil = now + this.timeoutMs(request) / 2;
  }

  /** A search does not wait for late replies: it only reads, and its replies identify themselves. */
  readyAt(protocol: Protocol, lastByteAt: number, search: Request["search"]): number {
    const rtu = protocol === "modbus" || this.lastProtocol === "modbus";
    const silenceMs = this.settings.gapMs + (rtu ? rtuSilenceMs(search?.baudRate ?? this.settings.baudRate) : 0);
    return Math.max(Math.max(lastByteAt, this.sentUntil) + silenceMs, this.pausedUntil, search ? -Infinity : this.quietUntil);
  }
}

/** For a link that is no serial line: a frame takes no time, and may go at any moment. */
export class NoPacing extends Pacing {
  override wireMs(): number {
    return 0;
  }

  override worstCaseMs(waitMs: number): number {
    return waitMs;
  }

  override timedOut(): void {
    // A late reply collides with nothing.
  }

  override readyAt(): number {
    return -Infinity;
  }
}
