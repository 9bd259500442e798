import type { Clock, Timer } from "../../clock";
import type { Frame } from "../../protocol/answers";
import type { Request } from "../../protocol/request";
import { isPadding, TEXT_ONLY, type Expected, type Piece } from "../../protocol/splitter";
import { t, type Text } from "../../text";
import { Echoes, type Sent } from "./echoes";
import { FRAGMENT_GAP_MS } from "./exchange";
import type { Spelling } from "./spelling";
import type { Traffic } from "./traffic";

export interface ReceiverEvents {
  /** Every request whose reply may yet arrive. */
  awaited(): readonly Request[];
  frame(frame: Frame): void;
  /** The bytes of a request whose reply may repeat them have come. Unless `isReply`, they may also be the adapter's echo. */
  ownBytes(bytes: Buffer, isReply: boolean): void;
  noise(bytes: Buffer): void;
}

const EMPTY: Buffer = Buffer.alloc(0);
/** Bytes are a flood once they are `leadBytes` ahead of `bytesPerMs`, which is twice what a full line carries at 115200 baud. */
const FLOOD = { bytesPerMs: 24, leadBytes: 8192 };

/** Turns incoming bytes into frames, and drops echoes and noise. */
export class Receiver {
  lastByteAt = -Infinity;
  private buffer = EMPTY;
  private readonly echoes: Echoes;
  private quietTimer: Timer | undefined;
  private padsWithZero = false;
  private modbusSent = false;
  private leadBytes = 0;

  constructor(
    private readonly spelling: Spelling,
    echoSet: boolean,
    private readonly clock: Clock,
    private readonly traffic: Traffic,
    private readonly events: ReceiverEvents,
  ) {
    this.echoes = new Echoes(echoSet);
  }

  /** What has arrived of a frame that is not yet whole. */
  get unfinished(): Buffer {
    if (this.buffer.length === 0) return EMPTY;
    const start = this.buffer.findIndex((byte) => !isPadding(byte));
    return start < 0 ? EMPTY : this.buffer.subarray(start);
  }

  asRtu(bytes: Buffer): Buffer {
    return this.spelling.asRtu(bytes);
  }

  /** Called as a frame goes out: whatever came before it is not its reply. */
  sending(sent: Sent): void {
    this.flush();
    this.modbusSent ||= sent.binary;
    this.echoes.expect(sent);
  }

  /** The current request has its own reply, so no echo is still to come. */
  caughtUp(): void {
    this.echoes.caughtUp();
    this.leadBytes = 0;
  }

  flush(): void {
    if (this.unfinished.length > 0) this.discard(this.buffer, t`an unfinished frame`);
    else if (this.buffer.length > 0) this.notePadding(this.buffer);
    this.buffer = EMPTY;
    this.quietTimer?.cancel();
  }

  push(chunk: Buffer): void {
    const now = this.clock.now();
    const carried = (now - this.lastByteAt) * FLOOD.bytesPerMs;
    this.leadBytes = Math.min(Math.max(0, this.leadBytes - carried) + chunk.length, 2 * FLOOD.leadBytes);
    this.lastByteAt = now;
    if (this.leadBytes > FLOOD.leadBytes) return this.takeFlood(chunk);
    this.buffer = this.buffer.length === 0 ? chunk : Buffer.concat([this.buffer, chunk]);
    this.quietTimer?.cancel();
    this.split(false);
  }

  private split(isQuiet: boolean): void {
    while (this.buffer.length > 0) {
      const expected = this.modbusSent ? this.expected(isQuiet) : TEXT_ONLY;
      const piece = this.spelling.nextPiece(this.buffer, expected);
      if (!piece) return expected.anyLength && !isQuiet ? this.awaitQuiet() : undefined;
      const bytes = this.buffer.subarray(0, piece.length);
      this.buffer = this.buffer.subarray(piece.length);
      this.take(piece, bytes);
    }
  }

  /** The second timer lets I/O run first: after a stall of our own process, the rest of the frame may be waiting to be read. */
  private awaitQuiet(): void {
    this.quietTimer = this.clock.after(FRAGMENT_GAP_MS, () => (this.quietTimer = this.clock.after(0, () => this.split(true))));
  }

  private expected(isQuiet: boolean): Expected {
    const replies = this.events.awaited().map(({ reply }) => reply);
    // This runs for each chunk that arrives, and `flatMap` is several times slower.
    const expected = { heads: replies.map(({ head }) => head).filter((head) => head !== undefined), echoes: this.echoes.binary };
    if (!replies.some(({ anyLength }) => anyLength)) return expected;
    const heads = replies.flatMap(({ head, anyLength }) => (anyLength && head) ?? []);
    return { ...expected, anyLength: { heads, isQuiet, padsWithZero: this.padsWithZero } };
  }

  private take(piece: Piece, bytes: Buffer): void {
    if (piece.kind === "padding") {
      this.notePadding(bytes);
      return this.discard(bytes, t`padding between frames`);
    }
    const own = this.echoes.take(bytes);
    if (own === "echo") this.discard(bytes, t`the adapter's echo`);
    else if (own) this.events.ownBytes(bytes, own === "reply");
    else if (piece.kind === "frame") this.events.frame(piece.frame);
    else this.takeNoise(bytes, t`noise`);
  }

  private notePadding(bytes: Buffer): void {
    this.padsWithZero ||= bytes.includes(0);
  }

  private takeNoise(bytes: Buffer, why: Text): void {
    this.discard(bytes, why);
    this.events.noise(bytes);
  }

  /** Nothing is looked for in a flood: that would take the thread, and enough random bytes spell any short reply. */
  private takeFlood(chunk: Buffer): void {
    this.flush();
    this.takeNoise(chunk, t`more bytes than a serial line carries`);
  }

  private discard(bytes: Buffer, why: Text): void {
    this.traffic.addDiscarded(this.lastByteAt, bytes, why);
  }
}
