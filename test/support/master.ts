import { once } from "node:events";
import { connect, type Socket } from "node:net";

export const bytesOf = (hex: string) => Buffer.from(hex.replaceAll(" ", ""), "hex");
export const hexOf = (bytes: Buffer) => (bytes.toString("hex").toUpperCase().match(/../g) ?? []).join(" ");

export function tcpFrame(unit: number, pdu: string, transaction = 1) {
  const data = bytesOf(pdu);
  return Buffer.from([transaction >> 8, transaction & 0xff, 0, 0, 0, data.length + 1, unit, ...data]);
}

/** A bare Modbus TCP client on the loopback interface. PDUs are hex text. */
export class Master {
  /** All that it has received and no test has taken. */
  received = Buffer.alloc(0);
  readonly closed: Promise<unknown>;
  private wake: () => void = () => undefined;
  private transaction = 0;

  private constructor(readonly socket: Socket) {
    this.closed = new Promise((resolve) => socket.on("close", resolve)).then(() => this.wake());
    socket.on("error", () => undefined);
    socket.on("data", (chunk: Buffer) => {
      this.received = Buffer.concat([this.received, chunk]);
      this.wake();
    });
  }

  /** `from` is its own address, anywhere in 127.0.0.0/8. */
  static async connect(port: number, from = "127.0.0.1") {
    const master = new Master(connect({ host: "127.0.0.1", port, localAddress: from, noDelay: true }));
    await once(master.socket, "connect");
    return master;
  }

  /** The next whole frame, or nothing if the connection is closed first. */
  async next(): Promise<Buffer | undefined> {
    const length = () => (this.received.length < 6 ? Infinity : 6 + this.received.readUInt16BE(4));
    while (this.received.length < length()) {
      if (this.socket.closed) return undefined;
      await new Promise<void>((resolve) => (this.wake = resolve));
    }
    const frame = this.received.subarray(0, length());
    this.received = this.received.subarray(frame.length);
    return frame;
  }

  /** Gives the reply's PDU, or "closed". */
  async ask(unit: number, pdu: string) {
    this.socket.write(tcpFrame(unit, pdu, ++this.transaction));
    const frame = await this.next();
    if (frame && (frame.readUInt16BE(0) !== this.transaction || frame[6] !== unit)) throw new Error(`a stranger's reply: ${hexOf(frame)}`);
    return frame ? hexOf(frame.subarray(7)) : "closed";
  }
}
