// One client's connection. A client may send requests faster than they are answered, and may never read a reply. Neither may cost
// memory without limit, or keep the thread from the other clients and from the bus. So a connection is served in short turns:
//
//   5,000 requests arrive at once   eight are answered, and the socket is no longer read
//   all other work that is due      polls, feeds, and the other clients' turns
//   eight more are answered         and so on, but only while the client takes its replies
import type { Duplex } from "node:stream";
import type { Clock, Timer } from "../../clock";
import { LAST_FUNCTION } from "../../protocol/modbus-pdu";
import { nextTcpPiece } from "../../protocol/modbus-tcp";
import { Client, type Units } from "../units";

export const IDLE_MS = 5 * 60_000;
const REQUESTS_A_TURN = 8;
/** Up to here the socket is read on, even while a request is open, so that a client's leaving is seen. */
const MOST_UNANSWERED_BYTES = 1024;
/** Transaction id, protocol id, length and unit. */
const HEAD_BYTES = 7;
const NOTHING = Buffer.alloc(0);

export interface SessionEvents {
  /** It has sent what is no Modbus TCP request, and is being closed. */
  garbled(): void;
  /** The connection is closed, and nothing is left to do for it. Called once. */
  ended(): void;
}

/** The reply has the request's transaction id and unit. */
function replyFrame(request: Buffer, pdu: Buffer): Buffer {
  const frame = Buffer.allocUnsafe(HEAD_BYTES + pdu.length);
  frame.writeUInt32BE(request.readUInt32BE(0), 0);
  frame.writeUInt16BE(1 + pdu.length, 4);
  frame[6] = request.readUInt8(6);
  frame.set(pdu, HEAD_BYTES);
  return frame;
}

/** Answers one client's requests, one at a time and in their order. */
export class Session {
  readonly client: Client;
  /** When it connected, or its last whole request was taken up. */
  activeAt: number;
  private unanswered: Buffer = NOTHING;
  /** It waits for its next turn, for a unit's answer, or for the client to take its replies. */
  private waitsFor: "turn" | "answer" | "client" | undefined;
  private isPaused = false;
  private idle: Timer;
  private isOver = false;

  constructor(
    private readonly socket: Duplex,
    address: string,
    private readonly units: Units,
    private readonly clock: Clock,
    private readonly events: SessionEvents,
  ) {
    this.client = new Client(address);
    this.activeAt = clock.now();
    this.idle = clock.after(IDLE_MS, () => this.checkIdle());
    socket.on("data", (chunk: Buffer) => this.receive(chunk));
    socket.on("drain", () => this.waitsFor === "client" && this.serveLater());
    socket.on("end", () => this.noteGone()).on("close", () => this.noteGone());
    socket.on("error", () => undefined).resume();
  }

  /** Drops the connection, and the requests that have not been taken up. */
  close(): void {
    this.unanswered = NOTHING;
    this.socket.destroy();
    this.noteGone();
  }

  private receive(chunk: Buffer): void {
    this.unanswered = this.unanswered.length === 0 ? chunk : Buffer.concat([this.unanswered, chunk]);
    if (!this.waitsFor) this.serve();
    if (this.unanswered.length <= MOST_UNANSWERED_BYTES) return;
    this.isPaused = true;
    this.socket.pause();
  }

  /** The requests that it has left behind are still put to their units, since one may be an off. */
  private noteGone(): void {
    this.client.leave();
    if (!this.waitsFor || this.waitsFor === "client") this.serveLater();
  }

  private serveLater(): void {
    this.waitsFor = "turn";
    setImmediate(() => this.serve());
  }

  private serve(): void {
    this.waitsFor = undefined;
    let served = 0;
    while (served < REQUESTS_A_TURN && !this.waitsFor && this.serveOne()) {
      // Further replies of this turn leave in one write. Most clients never have any, and are spared the cost of that.
      if (++served === 1 && this.unanswered.length > 0) this.socket.cork();
    }
    this.socket.uncork();
    if (this.waitsFor) return;
    if (served === REQUESTS_A_TURN) this.serveLater();
    else if (this.client.isGone) this.end();
    else if (this.isPaused) {
      this.isPaused = false;
      this.socket.resume();
    }
  }

  /** False if no whole request is waiting. */
  private serveOne(): boolean {
    if (this.unanswered.length === 0) return false;
    if (this.socket.writableNeedDrain && !this.client.isGone) {
      this.waitsFor = "client";
      return false;
    }
    const piece = nextTcpPiece(this.unanswered);
    if (!piece) return false;
    if (piece.kind !== "frame" || piece.frame.message.readUInt8(1) > LAST_FUNCTION) {
      this.unanswered = NOTHING;
      this.events.garbled();
      this.client.leave();
      return false;
    }
    const { bytes } = piece.frame;
    this.unanswered = bytes.length === this.unanswered.length ? NOTHING : this.unanswered.subarray(bytes.length);
    this.activeAt = this.clock.now();
    const reply = this.units.answer(bytes.readUInt8(6), bytes.subarray(HEAD_BYTES), this.client);
    if (reply instanceof Promise) this.sendWhenKnown(bytes, reply);
    else this.send(bytes, reply);
    return true;
  }

  private sendWhenKnown(request: Buffer, reply: Promise<Buffer>): void {
    this.waitsFor = "answer";
    void reply.then((pdu) => {
      this.send(request, pdu);
      this.serveLater();
    });
  }

  private send(request: Buffer, pdu: Buffer): void {
    if (this.socket.writable) this.socket.write(replyFrame(request, pdu));
  }

  private checkIdle(): void {
    const leftMs = this.activeAt + IDLE_MS - this.clock.now();
    if (leftMs > 0) this.idle = this.clock.after(leftMs, () => this.checkIdle());
    else this.close();
  }

  private end(): void {
    if (this.isOver) return;
    this.isOver = true;
    this.idle.cancel();
    this.socket.destroy();
    this.events.ended();
  }
}
