import { lookup } from "node:dns";
import { connect, type LookupFunction, type Socket } from "node:net";
import { systemClock, type Clock } from "../clock";
import { DconError } from "../errors";
import { t } from "../text";
import { Claim } from "./claim";
import { canonicalHost } from "./host-names";
import type { Connection, ConnectionEvents, Transport } from "./transport";

const CONNECT_TIMEOUT_MS = 4000;
const KEEP_ALIVE_MS = 10_000;
/**
 * After this many bytes with no request between them, reading pauses for `REST_MS`, so that a flooding peer cannot keep the thread
 * busy.
 */
const BURST_BYTES = 65_536;
const REST_MS = 5;

/** A connection to a gateway or a device. What its bytes mean is up to the bus's framing. */
export class TcpTransport implements Transport {
  readonly name: string;
  readonly failsSilently = true;
  private readonly claim: Claim;

  constructor(
    private readonly host: string,
    private readonly port: number,
    busName: string,
    private readonly clock: Clock = systemClock,
  ) {
    this.name = `${host}:${port}`;
    this.claim = new Claim(
      busName,
      (holder) => t`${this.name} is the same gateway as that of the bus "${holder}". Use one bus for all nodes on a line`,
    );
  }

  async open(events: ConnectionEvents): Promise<Connection> {
    this.claim.extend(this.placeOf(this.host), events);
    try {
      return await this.connect(events);
    } catch (error) {
      this.claim.rest();
      throw error;
    }
  }

  private placeOf(host: string): string {
    return `tcp ${canonicalHost(host)} ${this.port}`;
  }

  /** Claims a name's addresses before connecting to one: many gateways drop their client for a newer one. */
  private claimingLookup(events: ConnectionEvents, abandoned: () => boolean): LookupFunction {
    return (host, options, done) =>
      lookup(host, { ...options, all: true }, (error, found) => {
        if (error || abandoned()) return done(error, []);
        try {
          const places = [host, ...found.map(({ address }) => address)].map((each) => this.placeOf(each));
          this.claim.take(places, events);
        } catch (refusal) {
          return done(refusal as DconError, []);
        }
        done(null, options.all ? found : (found[0]?.address ?? ""), found[0]?.family);
      });
  }

  private connect(events: ConnectionEvents): Promise<Connection> {
    return new Promise((resolve, reject) => {
      const socket: Socket = connect({
        host: this.host,
        port: this.port,
        lookup: this.claimingLookup(events, () => socket.destroyed),
        noDelay: true,
        keepAlive: true,
        keepAliveInitialDelay: KEEP_ALIVE_MS,
        // Otherwise Node.js answers a FIN with a shutdown, during which a reset fails and leaves the socket open for good.
        allowHalfOpen: true,
      });
      let state: "connecting" | "open" | "closed" = "connecting";
      let reason = t`the gateway closed the connection`;
      let burst = 0;
      const ended = new Promise<void>((done) => socket.once("close", () => done()).once("error", () => done()));

      socket.setTimeout(CONNECT_TIMEOUT_MS, () => {
        reason = t`no answer`;
        socket.destroy();
      });
      events.abandoned?.addEventListener("abort", () => state === "connecting" && socket.destroy());
      socket.on("error", (error: NodeJS.ErrnoException) => {
        if (error instanceof DconError) reject(error);
        reason = t`${error.code ?? error.message}`;
      });
      socket.on("data", (chunk) => {
        burst += chunk.length;
        if (burst >= BURST_BYTES) {
          burst = 0;
          socket.pause();
          this.clock.after(REST_MS, () => socket.resume());
        }
        events.data(chunk);
      });
      socket.once("end", () => socket.destroy());
      socket.once("close", () => {
        if (state === "open") events.lost(reason);
        reject(new DconError("NOT_CONNECTED", t`Cannot connect to ${this.name}: ${reason}. Check the gateway's power, address and port`));
      });
      socket.once("connect", () => {
        state = "open";
        socket.setTimeout(0);
        resolve({
          write(bytes): void {
            burst = 0;
            socket.write(bytes);
          },
          close: () => {
            if (state === "open") this.claim.rest();
            state = "closed";
            // A reset, unlike an orderly close, makes the kernel drop any write that it has not yet delivered.
            if (!socket.destroyed) socket.resetAndDestroy();
            return ended;
          },
        });
      });
    });
  }
}
