// Some Modbus TCP servers answer with a wrong header, such as transaction id 0 or a length of always 6. Without the id, only the
// connection can keep a late reply from passing for the next request's. So any irregularity replaces it:
//
//     0 ms   read register 0
//   300 ms                     no reply: the connection is replaced
//   400 ms   the value 20      a gateway delivers the late reply on the new connection, which is being drained
//   600 ms   read register 1   after a whole timeout on the new connection
import { isAnswer, type ModbusFrame } from "../../protocol/answers";
import { nextPieceByContent, nextPieceOfAnyFunction, TRANSACTION_IDS } from "../../protocol/modbus-tcp";
import type { Request } from "../../protocol/request";
import { t } from "../../text";
import type { Connection } from "../../transport/transport";
import type { Framing } from "./framing";
import { TcpStream } from "./tcp-stream";

const fromUnit = (frame: ModbusFrame, unit: number): ModbusFrame => ({
  ...frame,
  message: Buffer.concat([Buffer.of(unit), frame.message.subarray(1)]),
});

/** Frames are cut by their function and byte count, and the one that follows a request is its reply. */
export class LenientFraming extends TcpStream implements Framing {
  private transaction = 0;

  send(request: Request, connection: Connection): Buffer {
    this.transaction = (this.transaction + 1) % TRANSACTION_IDS;
    const bytes = this.write(request, this.transaction, connection);
    // From now until its reply has come, whatever ends the connection, a deploy included, leaves the next one to be drained.
    this.wire.memory.drainMs = this.wire.pacing.allowedMs(request);
    return bytes;
  }

  receive(chunk: Buffer): void {
    const { current: exchange, isConnected, memory } = this.wire;
    this.collect(chunk);
    if (!isConnected) return this.dropRest(t`came while the new connection was drained`);
    if (!exchange) return this.loseStep(t`bytes that nobody asked for`);
    const piece = (exchange.request.reply.anyLength ? nextPieceOfAnyFunction : nextPieceByContent)(this.buffer);
    if (!piece) return;
    if (piece.kind !== "frame") return this.loseStep(piece);
    // Of two replies, either may be the right one.
    if (this.buffer.length > piece.frame.bytes.length) return this.loseStep(t`bytes that nobody asked for`);
    const { request } = exchange;
    const verdict = request.reply.judge(fromUnit(piece.frame, request.station.address));
    if (!isAnswer(verdict)) {
      this.dropRest(t`not the reply that was expected`);
      return exchange.finish({ kind: "misshapen", detail: verdict.detail });
    }
    this.consume(piece.frame);
    memory.drainMs = 0;
    this.takeAnswer(exchange, piece.frame, verdict);
  }

  giveUp(): void {
    this.wire.flush();
  }
}
