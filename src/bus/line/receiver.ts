import type { Clock } from "../../clock";
import type { Frame } from "../../protocol/answers";
import type { Request } from "../../protocol/request";
import { isPadding, nextPiece, type Expected } from "../../protocol/splitter";
import { t, type Text } from "../../text";
import type { Traffic } from "./traffic";

export interface ReceiverEvents {
  /** Every request whose reply may yet arrive. */
  awaited(): readonly Request[];
  frame(frame: Frame): void;
  noise(bytes: Buffer): void;
}

/** A frame of ours that the adapter may play back. */
interface Echo {
  readonly bytes: Buffer;
  readonly binary: boolean;
  /** Only a read shows that the adapter echoes: a module in remote mode may send the very write that we sent. */
  readonly provesEcho: boolean;
}

const EMPTY: Buffer = Buffer.alloc(0);
const TEXT_ONLY: Expected = { heads: [], echoes: [] };
const MOST_ECHOES = 32;
/** Bytes are a flood once they are `leadBytes` ahead of `bytesPerMs`, which is twice what a full line carries at 115200 baud. */
const FLOOD = { bytesPerMs: 24, leadBytes: 8192 };

/** Turns incoming bytes into frames, and drops echoes and noise. */
export class Receiver {
  lastByteAt = -Infinity;
  private buffer = EMPTY;
  private echoes: Echo[] = [];
  private echoHeard = false;
  private modbusSent = false;
  private leadBytes = 0;

  constructor(
    private readonly echoSet: boolean,
    private readonly clock: Clock,
    private readonly traffic: Traffic,
    private readonly events: ReceiverEvents,
  ) {}

  /** What has arrived of a frame that is not yet whole. */
  get unfinished(): Buffer {
    if (this.buffer.length === 0) return EMPTY;
    const start = this.buffer.findIndex((byte) => !isPadding(byte));
    return start < 0 ? EMPTY : this.buffer.subarray(start);
  }

  /** Called as a frame goes out: whatever came before it is not its reply. */
  sending(bytes: Buffer, binary: boolean, provesEcho: boolean, answeredByEcho = false): void {
    this.flush();
    this.modbusSent ||= binary;
    // An echo of such a frame cannot be told from its reply, so it is skipped only where one is sure to come.
    if (answeredByEcho && !this.echoSet && !this.echoHeard) return;
    if (this.echoes.push({ bytes, binary, provesEcho }) > MOST_ECHOES) this.echoes.shift();
  }

  /** The current request has its own reply, so no echo is still to come. */
  caughtUp(): void {
    if (this.echoes.at(-1)?.provesEcho) this.echoHeard = false;
    this.echoes.length = 0;
    this.leadBytes = 0;
  }

  flush(): void {
    if (this.unfinished.length > 0) this.discard(this.buffer, t`an unfinished frame`);
    this.buffer = EMPTY;
  }

  push(chunk: Buffer): void {
    const now = this.clock.now();
    const carried = (now - this.lastByteAt) * FLOOD.bytesPerMs;
    this.leadBytes = Math.min(Math.max(0, this.leadBytes - carried) + chunk.length, 2 * FLOOD.leadBytes);
    this.lastByteAt = now;
    if (this.leadBytes > FLOOD.leadBytes) return this.takeFlood(chunk);
    this.buffer = this.buffer.length === 0 ? chunk : Buffer.concat([this.buffer, chunk]);
    while (this.buffer.length > 0) {
      const piece = nextPiece(this.buffer, this.modbusSent ? this.expected() : TEXT_ONLY);
      if (!piece) return;
      const bytes = this.buffer.subarray(0, piece.length);
      this.buffer = this.buffer.subarray(piece.length);
      if (piece.kind === "padding") this.discard(bytes, t`padding between frames`);
      else if (this.takeEcho(bytes)) this.discard(bytes, t`the adapter's echo`);
      else if (piece.kind === "frame") this.events.frame(piece.frame);
      else this.takeNoise(bytes, t`noise`);
    }
  }

  private expected(): Expected {
    const heads = this.events.awaited().flatMap((request) => request.reply.head ?? []);
    return { heads, echoes: this.echoes.flatMap((echo) => (echo.binary ? echo.bytes : [])) };
  }

  private takeEcho(bytes: Buffer): boolean {
    const index = this.echoes.findIndex((echo) => echo.bytes.equals(bytes));
    if (index < 0) return false;
    if (this.echoes[index]?.provesEcho) this.echoHeard = true;
    this.echoes.splice(0, index + 1);
    return true;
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
