import type { LineEvent } from "../../src/simulator";
import { silenceMs, TURNAROUND_MS } from "../plant";
import { nowMs, spreadOf, type Spread } from "../time";

/** A relay went on, by the request whose first bit was on the wire at `atMs`. */
export interface Switching {
  readonly address: number;
  readonly channel: number;
  readonly atMs: number;
}

export interface LineFigures {
  readonly elapsedMs: number;
  readonly requests: number;
  /** Requests that a module answered. */
  readonly exchanges: number;
  /** How often each request came. */
  readonly byRequest: ReadonlyMap<string, number>;
  /** What the frames took: their bytes, a turnaround before each DCON reply, and a silence before each Modbus frame. */
  readonly wireMs: number;
  /** From handing a reply to the host until its next request. */
  readonly gapMs: Spread;
  /** How many of those gaps were shorter than the Modbus silence. */
  readonly cutShort: number;
  /** From the moment a reply's last bit was due until it was handed to the host. */
  readonly lateMs: Spread;
  readonly switchings: readonly Switching[];
  /** By Modbus unit, the longest time in which it was sent no request. */
  readonly longestSilenceMs: ReadonlyMap<number, number>;
  /** Requests that a unit missed because they came within its pause. */
  readonly tooEarly: number;
  /** Modules whose watchdog has tripped, and has not been reset. */
  readonly tripped: number;
}

const MOST_KEPT = 200_000;
const MODBUS_FRAME = /^[0-9A-F]{2} /;

function keep<T>(list: T[], item: T): void {
  if (list.length < MOST_KEPT) list.push(item);
}

const emptyWindow = () => ({
  startMs: nowMs(),
  requests: 0,
  exchanges: 0,
  byRequest: new Map<string, number>(),
  wireMs: 0,
  cutShort: 0,
  tooEarly: 0,
  longestSilenceMs: new Map<number, number>(),
  gapsMs: [] as number[],
  latesMs: [] as number[],
  switchings: [] as Switching[],
});

/** Counts what passes on one line. */
export class Meter {
  private window = emptyWindow();
  private requestStartMs = NaN;
  private replyDueMs: number | undefined;
  private handedOverMs: number | undefined;
  private readonly askedAtMs = new Map<number, number>();
  private readonly outputs = new Map<object, readonly boolean[]>();

  constructor(private readonly baudRate: number) {}

  see(event: LineEvent): void {
    if (event.kind !== "outputs") this.window.wireMs += event.atMs - event.startMs + this.pauseBeforeMs(event.kind, event.text);
    if (event.kind === "request") this.seeRequest(event.text, event.startMs);
    if (event.kind === "reply" && !event.lost) {
      this.window.exchanges++;
      this.replyDueMs = event.atMs;
    }
    if (event.kind !== "outputs") return;
    const { module, outputs } = event;
    const channel = outputs.findIndex((on, index) => on && !this.outputs.get(module)?.[index]);
    this.outputs.set(module, outputs);
    if (channel >= 0) keep(this.window.switchings, { address: module.address, channel, atMs: this.requestStartMs });
  }

  /** Where there is no line to time. */
  countExchange(): void {
    this.window.requests++;
    this.window.exchanges++;
  }

  countTooEarly(): void {
    this.window.tooEarly++;
  }

  /** The silence runs from here and not from when the reply was due, so that a late line cannot hide a short one. */
  handingOver(): void {
    this.handedOverMs = nowMs();
    if (this.replyDueMs !== undefined) keep(this.window.latesMs, this.handedOverMs - this.replyDueMs);
    this.replyDueMs = undefined;
  }

  /** The figures since the last call. */
  take(tripped: number): LineFigures {
    for (const unit of this.askedAtMs.keys()) this.noteSilence(unit, nowMs());
    const { startMs, gapsMs, latesMs, ...counts } = this.window;
    this.window = emptyWindow();
    return { ...counts, tripped, elapsedMs: this.window.startMs - startMs, gapMs: spreadOf(gapsMs), lateMs: spreadOf(latesMs) };
  }

  private pauseBeforeMs(kind: LineEvent["kind"], text: string): number {
    if (MODBUS_FRAME.test(text)) return silenceMs(this.baudRate);
    return kind === "reply" ? TURNAROUND_MS : 0;
  }

  private noteSilence(unit: number, untilMs: number): void {
    const { longestSilenceMs } = this.window;
    longestSilenceMs.set(unit, Math.max(longestSilenceMs.get(unit) ?? 0, untilMs - (this.askedAtMs.get(unit) ?? untilMs)));
  }

  private seeRequest(text: string, startMs: number): void {
    if (MODBUS_FRAME.test(text)) {
      const unit = parseInt(text, 16);
      this.noteSilence(unit, startMs);
      this.askedAtMs.set(unit, startMs);
    }
    const { byRequest } = this.window;
    byRequest.set(text, (byRequest.get(text) ?? 0) + 1);
    this.window.requests++;
    this.requestStartMs = startMs;
    if (this.handedOverMs === undefined) return;
    const gapMs = startMs - this.handedOverMs;
    this.handedOverMs = undefined;
    keep(this.window.gapsMs, gapMs);
    if (gapMs < silenceMs(this.baudRate)) this.window.cutShort++;
  }
}
