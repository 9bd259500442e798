// Modbus TCP numbers its requests, so a late reply passes for no other and no resync is needed:
//
//   id 7   read register 0    the wait ends with no reply
//   id 8   read register 1
//   id 7   the value 20       a late reply, which is discarded
//   id 8   the value 75       the answer
import { isAnswer, type ModbusFrame } from "../../protocol/answers";
import { lengthField, nextPieceByContent, nextTcpPiece, reportsSilence, TRANSACTION_IDS } from "../../protocol/modbus-tcp";
import type { Request } from "../../protocol/request";
import { t, type Text } from "../../text";
import type { Connection } from "../../transport/transport";
import type { Exchange } from "./exchange";
import type { Framing } from "./framing";
import { TcpStream } from "./tcp-stream";

const MOST_PENDING = 1024;
/** A server speaks only when asked. So many frames that nobody asked for, between two requests, are a flood. */
const MOST_STRAYS = 256;

/** Frames are cut by their length field, and a reply is known by its transaction id. */
export class TcpFraming extends TcpStream implements Framing {
  private transaction = 0;
  /** The requests that were given up on this connection, by transaction id, oldest first. */
  private readonly pending = new Map<number, { readonly request: Request; readonly timedOutAt: number }>();
  private strays = 0;

  send(request: Request, connection: Connection): Buffer {
    // Ids come round within seconds on a fast link, and a late reply must not meet its id again.
    do this.transaction = (this.transaction + 1) % TRANSACTION_IDS;
    while (this.pending.has(this.transaction));
    this.strays = 0;
    return this.write(request, this.transaction, connection);
  }

  receive(chunk: Buffer): void {
    this.collect(chunk);
    while (this.buffer.length > 0) {
      const piece = nextTcpPiece(this.buffer);
      if (piece && piece.kind !== "frame") return this.loseStep(piece);
      if (this.dropWrongLength() || !piece) return;
      this.consume(piece.frame);
      this.route(piece.transaction, piece.frame);
      if (this.strays > MOST_STRAYS) return this.loseStep(t`a flood of frames`);
    }
  }

  giveUp({ request }: Exchange<unknown>): void {
    this.pending.set(this.transaction, { request, timedOutAt: this.wire.sentAt + this.wire.pacing.waitMs(request) });
    const [oldest] = this.pending.keys();
    if (oldest !== undefined && this.pending.size > MOST_PENDING) this.pending.delete(oldest);
  }

  override reset(): void {
    super.reset();
    this.pending.clear();
    this.strays = 0;
  }

  private route(transaction: number, frame: ModbusFrame): void {
    const exchange = this.wire.current;
    if (!exchange || transaction !== this.transaction) return this.takeOther(transaction, frame);
    const verdict = exchange.request.reply.judge(frame);
    if (isAnswer(verdict)) return this.takeAnswer(exchange, frame, verdict);
    exchange.setAside(verdict);
    this.takeStray(frame, t`not the reply that was expected`);
  }

  /** A frame whose id is not that of the current request. */
  private takeOther(transaction: number, frame: ModbusFrame): void {
    const { current, events } = this.wire;
    const pending = this.pending.get(transaction);
    if (!pending) {
      const detail = t`the transaction id ${transaction}, where ${this.transaction} was sent`;
      if (this.fitsCurrent(frame)) current?.noteFailure({ kind: "wrong-header", detail });
      return this.takeStray(frame, t`its transaction id is that of no open request`);
    }
    const { request, timedOutAt } = pending;
    if (!isAnswer(request.reply.judge(frame))) return this.takeStray(frame, t`not the reply that was expected`);
    this.pending.delete(transaction);
    if (!current) events.inStep();
    if (!reportsSilence(frame)) events.lateReply(request, this.arrivals.lastByteAt > timedOutAt);
    this.discard(frame.bytes, t`a late reply to: ${request.what}`);
  }

  /** Drops what has arrived if it is just the current request's reply, but with a length field that would cut it elsewhere. */
  private dropWrongLength(): boolean {
    const piece = nextPieceByContent(this.buffer);
    if (piece?.kind !== "frame" || piece.frame.bytes.length !== this.buffer.length) return false;
    const [said, length] = [lengthField(this.buffer), piece.frame.message.length];
    if (said === length || !this.fitsCurrent(piece.frame)) return false;
    this.wire.current?.noteFailure({ kind: "wrong-header", detail: t`a length of ${said}, where ${length} bytes follow` });
    this.dropRest(t`its length field is wrong`);
    return true;
  }

  private fitsCurrent(frame: ModbusFrame): boolean {
    const verdict = this.wire.current?.request.reply.judge(frame);
    return verdict !== undefined && isAnswer(verdict);
  }

  private takeStray({ bytes }: ModbusFrame, why: Text): void {
    this.strays++;
    this.discard(bytes, why);
  }
}
