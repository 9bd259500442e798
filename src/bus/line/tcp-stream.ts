import { DconError } from "../../errors";
import type { Answer, ModbusFrame } from "../../protocol/answers";
import { MODBUS_TCP, requireProtocol } from "../../protocol/medium";
import { withoutCrc } from "../../protocol/modbus";
import { encodeTcpFrame, reportsSilence, type TcpPiece } from "../../protocol/modbus-tcp";
import { describeAnswer, type Broadcast, type Request } from "../../protocol/request";
import { t, type Text } from "../../text";
import type { Connection } from "../../transport/transport";
import type { Exchange } from "./exchange";
import type { FramingHost } from "./framing";

const EMPTY: Buffer = Buffer.alloc(0);

function describeBreak({ kind, value }: Exclude<TcpPiece, { kind: "frame" }>): Text {
  if (kind === "wrong-protocol") return t`a protocol id of ${value}`;
  return kind === "absurd-length" ? t`a length of ${value}` : t`a function code of ${value}`;
}

/** What the two Modbus TCP framings share: writing a request, collecting bytes, and ending an exchange. */
export abstract class TcpStream {
  /** A frame that is still arriving is in nobody's way, so none is ever shown as unfinished. */
  readonly arrivals = { lastByteAt: -Infinity, unfinished: EMPTY };
  /** What has arrived and is not yet cut into frames. */
  protected buffer = EMPTY;

  constructor(protected readonly wire: FramingHost) {}

  broadcast({ protocol }: Broadcast): never {
    requireProtocol(MODBUS_TCP, protocol);
    throw new DconError("UNSUPPORTED", t`Modbus TCP has no broadcast`);
  }

  reset(): void {
    this.dropRest(t`an unfinished frame`);
  }

  protected write(request: Request, transaction: number, connection: Connection): Buffer {
    requireProtocol(MODBUS_TCP, request.station.protocol);
    const bytes = encodeTcpFrame(transaction, withoutCrc(request.bytes));
    connection.write(bytes);
    return bytes;
  }

  protected collect(chunk: Buffer): void {
    this.arrivals.lastByteAt = this.wire.clock.now();
    this.buffer = this.buffer.length === 0 ? chunk : Buffer.concat([this.buffer, chunk]);
  }

  protected consume({ bytes: { length } }: ModbusFrame): void {
    this.buffer = length === this.buffer.length ? EMPTY : this.buffer.subarray(length);
  }

  /** Ends the exchange with its reply. A gateway's exception 11 counts as the unit's silence. */
  protected takeAnswer(exchange: Exchange<unknown>, frame: ModbusFrame, answer: Answer<unknown>): void {
    const { request } = exchange;
    const silent = reportsSilence(frame);
    const meaning = (): Text => (silent ? t`exception 11: the gateway got no answer from the unit` : describeAnswer(request, answer));
    this.wire.traffic.add(this.arrivals.lastByteAt, "reply", frame.bytes, meaning, "modbus", request.station);
    this.wire.events.inStep();
    exchange.expectsNoReply = true;
    exchange.finish(silent ? { kind: "silence", atGateway: true } : answer);
  }

  /** Nothing marks where the next frame starts, so the connection is of no more use. */
  protected loseStep(piece: Exclude<TcpPiece, { kind: "frame" }> | Text): void {
    const what = "kind" in piece ? describeBreak(piece) : piece;
    this.dropRest(t`not Modbus TCP: ${what}`);
    this.wire.lostStep(what);
  }

  protected dropRest(why: Text): void {
    if (this.buffer.length > 0) this.discard(this.buffer, why);
    this.buffer = EMPTY;
  }

  protected discard(bytes: Buffer, why: Text): void {
    this.wire.traffic.addDiscarded(this.arrivals.lastByteAt, bytes, why, "modbus");
  }
}
