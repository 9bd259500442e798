import type { BusSettings } from "../../src/bus";
import { MODBUS_TCP } from "../../src/protocol/medium";
import { t } from "../../src/text";
import type { ConnectionEvents, Transport } from "../../src/transport/transport";
import { FakeClock } from "./fake-clock";
import { Driver } from "./rig";
import { bytesOf, textOf } from "./scripted-line";

/** `message` is the unit and the PDU, as hex bytes. The header is laid out as in the Modbus TCP implementation guide. */
export function mbap(transaction: number, message: string) {
  const body = bytesOf(message);
  return Buffer.concat([Buffer.from([transaction >> 8, transaction & 0xff, 0, 0, 0, body.length]), body]);
}

/** Gives the reply's unit and PDU, bytes to send as they are, or nothing for silence. */
export type Serve = (message: string, transaction: number) => string | Buffer | undefined;

/** A Modbus TCP server that answers with literal bytes, 5 ms after each request. */
export class TcpServer implements Transport {
  readonly name = "server";
  readonly failsSilently = true;
  readonly requests: { frame: string; message: string; transaction: number; atMs: number }[] = [];
  connections = 0;
  /** Up to this connection, bytes go nowhere, as on a half-open one. */
  deafUpTo = 0;
  private events?: ConnectionEvents;

  constructor(
    private readonly clock: FakeClock,
    public serve: Serve,
  ) {}

  async open(events: ConnectionEvents) {
    const connection = ++this.connections;
    this.events = events;
    const write = (bytes: Buffer) => {
      if (connection <= this.deafUpTo) return;
      const [message, transaction] = [textOf(bytes.subarray(6)), bytes.readUInt16BE(0)];
      this.requests.push({ frame: textOf(bytes), message, transaction, atMs: this.clock.now() });
      const reply = this.serve(message, transaction);
      if (reply) this.say(typeof reply === "string" ? mbap(transaction, reply) : reply, 5);
    };
    return { write, close: async () => undefined };
  }

  /** Closes the present connection. */
  hangUp(afterMs: number) {
    const { events } = this;
    this.clock.after(afterMs, () => events!.lost(t`the gateway closed the connection`));
  }

  /** On whichever connection there is by then, as a gateway does that has one serial line behind all its connections. */
  sayOnAny(bytes: Buffer, afterMs: number) {
    this.clock.after(afterMs, () => this.events!.data(bytes));
  }

  /** On the present connection. */
  say(bytes: Buffer, afterMs: number) {
    const { events } = this;
    this.clock.after(afterMs, () => events!.data(bytes));
  }
}

/** The driver on such a server. */
export class TcpRig extends Driver {
  readonly server: TcpServer;

  constructor(serve: Serve, settings: Partial<BusSettings> = {}) {
    const clock = new FakeClock();
    const server = new TcpServer(clock, serve);
    super(clock, server, { medium: MODBUS_TCP, ...settings });
    this.server = server;
  }

  /** The unit and PDU of each request since the last call. */
  sent() {
    return this.server.requests.splice(0).map(({ message }) => message);
  }
}
