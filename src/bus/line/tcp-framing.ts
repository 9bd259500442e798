import type { Clock } from "../../clock";
import { DconError } from "../../errors";
import { MODBUS_TCP, requireProtocol } from "../../protocol/medium";
import { withoutCrc } from "../../protocol/modbus";
import { encodeTcpFrame, nextTcpPiece, reportsSilence, TRANSACTION_IDS } from "../../protocol/modbus-tcp";
import { describeAnswer, isAnswer, type Broadcast, type ModbusFrame, type Request } from "../../protocol/request";
import { t, type Text } from "../../text";
import type { Connection } from "../../transport/transport";
import type { Exchange } from "./exchange";
import type { Framing, FramingEvents, WireState } from "./framing";
import { NoPacing } from "./pacing";
import type { BusSettings } from "../settings";

const EMPTY: Buffer = Buffer.alloc(0);
const MOST_OWED = 1024;
/** A server speaks only when asked. So many frames that nobody asked for, between two requests, are a flood. */
const MOST_STRAYS = 256;
const MOST_SHOWN_BYTES = 260;

/** Modbus TCP: frames are cut by their length field, and a reply is known by its transaction id. */
export class TcpFraming implements Framing {
  readonly pacing: NoPacing;
  /** A frame that is still arriving is in nobody's way. */
  readonly arrivals = { lastByteAt: -Infinity, unfinished: EMPTY };
  gatewayHeardAt = -Infinity;
  private buffer = EMPTY;
  private transaction = 0;
  /** The requests that were given up on this connection, by transaction id, oldest first. */
  private readonly owed = new Map<number, Request>();
  private strays = 0;

  constructor(
    settings: BusSettings,
    private readonly clock: Clock,
    private readonly wire: WireState,
    private readonly events: FramingEvents,
  ) {
    this.pacing = new NoPacing(settings);
  }

  send(request: Request, connection: Connection): Buffer {
    requireProtocol(MODBUS_TCP, request.station.protocol);
    // Ids come round within seconds on a fast link, and a late reply must not meet its id again.
    do this.transaction = (this.transaction + 1) % TRANSACTION_IDS;
    while (this.owed.has(this.transaction));
    this.strays = 0;
    const bytes = encodeTcpFrame(this.transaction, withoutCrc(request.bytes));
    connection.write(bytes);
    return bytes;
  }

  broadcast({ protocol }: Broadcast): never {
    requireProtocol(MODBUS_TCP, protocol);
    throw new DconError("UNSUPPORTED", t`Modbus TCP has no broadcast`);
  }

  receive(chunk: Buffer): void {
    this.arrivals.lastByteAt = this.clock.now();
    this.buffer = this.buffer.length === 0 ? chunk : Buffer.concat([this.buffer, chunk]);
    for (let piece = nextTcpPiece(this.buffer); piece; piece = nextTcpPiece(this.buffer)) {
      if (piece.kind !== "frame")
        return this.abandon(piece.kind === "wrong-protocol" ? t`a protocol id of ${piece.value}` : t`a length of ${piece.value}`);
      const { length } = piece.frame.bytes;
      this.buffer = length === this.buffer.length ? EMPTY : this.buffer.subarray(length);
      this.route(piece.transaction, piece.frame);
      if (this.strays > MOST_STRAYS) return this.abandon(t`a flood of frames`);
    }
  }

  giveUp<T>({ request, failedAtGateway }: Exchange<T>): void {
    if (failedAtGateway) return;
    this.owed.set(this.transaction, request);
    for (const oldest of this.owed.keys()) {
      if (this.owed.size <= MOST_OWED) break;
      this.owed.delete(oldest);
    }
  }

  reset(): void {
    this.dropRest(t`an unfinished frame`);
    this.owed.clear();
    this.strays = 0;
  }

  private route(transaction: number, frame: ModbusFrame): void {
    const exchange = transaction === this.transaction ? this.wire.current : undefined;
    const request = exchange?.request ?? this.owed.get(transaction);
    if (!request) return this.takeStray(frame, t`its transaction id is that of no open request`);
    this.gatewayHeardAt = this.arrivals.lastByteAt;
    const verdict = request.judge(frame);
    if (!isAnswer(verdict)) {
      exchange?.setAside(verdict);
      return this.takeStray(frame, t`not the reply that was expected`);
    }
    if (!exchange) {
      this.owed.delete(transaction);
      if (!reportsSilence(frame)) this.events.lateReply(request);
      return this.discard(frame.bytes, t`a late reply to: ${request.what}`);
    }
    const silent = reportsSilence(frame);
    const meaning = (): Text => (silent ? t`exception 11: the gateway got no answer from the unit` : describeAnswer(request, verdict));
    this.wire.traffic.add(this.arrivals.lastByteAt, "reply", frame.bytes, meaning, "modbus", request.station);
    if (silent) exchange.failAtGateway();
    else exchange.finish(verdict);
  }

  private takeStray({ bytes }: ModbusFrame, why: Text): void {
    this.strays++;
    this.discard(bytes, why);
  }

  private abandon(what: Text): void {
    this.dropRest(t`not Modbus TCP: ${what}`);
    this.events.outOfStep(what);
  }

  private dropRest(why: Text): void {
    if (this.buffer.length > 0) this.discard(this.buffer, why);
    this.buffer = EMPTY;
  }

  private discard(bytes: Buffer, why: Text): void {
    // A copy, so that the monitor does not keep a large chunk alive for a few bytes of it.
    this.wire.traffic.add(this.arrivals.lastByteAt, "discarded", Buffer.from(bytes.subarray(0, MOST_SHOWN_BYTES)), () => why, "modbus");
  }
}
