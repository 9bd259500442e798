import { connect } from "node:net";
import { DconError } from "../errors";
import { t } from "../text";
import type { Connection, ConnectionEvents, Transport } from "./transport";

const CONNECT_TIMEOUT_MS = 4000;
const KEEP_ALIVE_MS = 10_000;

/** A transparent serial gateway: bytes pass unchanged, so Modbus stays RTU. */
export class TcpTransport implements Transport {
  readonly name: string;
  readonly failsSilently = true;

  constructor(
    private readonly host: string,
    private readonly port: number,
  ) {
    this.name = `${host}:${port}`;
  }

  open(events: ConnectionEvents): Promise<Connection> {
    return new Promise((resolve, reject) => {
      const socket = connect({ host: this.host, port: this.port, noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS });
      let state: "connecting" | "open" | "closed" = "connecting";
      let reason = t`the gateway closed the connection`;
      const closed = new Promise<void>((done) => socket.once("close", () => done()));

      socket.setTimeout(CONNECT_TIMEOUT_MS, () => {
        reason = t`no answer`;
        socket.destroy();
      });
      socket.on("error", (error: NodeJS.ErrnoException) => (reason = t`${error.code ?? error.message}`));
      socket.on("data", (chunk) => events.data(chunk));
      socket.once("close", () => {
        if (state === "open") events.lost(reason);
        reject(new DconError("NOT_CONNECTED", t`Cannot connect to ${this.name}: ${reason}. Check the gateway's power, address and port`));
      });
      socket.once("connect", () => {
        state = "open";
        socket.setTimeout(0);
        resolve({
          write: (bytes) => void socket.write(bytes),
          close(): Promise<void> {
            state = "closed";
            // A reset, unlike an orderly close, makes the kernel drop any write that it has not yet delivered.
            if (!socket.destroyed) socket.resetAndDestroy();
            return closed;
          },
        });
      });
    });
  }
}
