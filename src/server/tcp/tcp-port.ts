import { BlockList, createServer, type Server as Listener, type Socket } from "node:net";
import type { Clock, Timer } from "../../clock";
import { DconError } from "../../errors";
import { t, type Text } from "../../text";
import type { Port, PortEvents, PortState } from "../port";
import type { Units } from "../units";
import type { AddressRange } from "./addresses";
import { Session } from "./session";

export interface TcpPortSettings {
  readonly host: string;
  readonly port: number;
  /** Empty lets every client in. */
  readonly allow: readonly AddressRange[];
}

export const MOST_CLIENTS = 32;
const RETRY_MS = 1000;

function adviceFor({ code, message }: NodeJS.ErrnoException): Text {
  if (code === "EADDRINUSE") return t`the port is in use. Stop the other program or server, or choose another port`;
  if (code === "EACCES") return t`this user may not open the port. Choose one above 1023, or see the manual for port 502`;
  if (code === "EADDRNOTAVAIL") return t`this machine does not have that address. Check the host, and that its network is up`;
  return t`${message}`;
}

/** An IPv4 client of a port that listens on `::` has its address in IPv6's form. */
const addressOf = ({ remoteAddress = "" }: Socket): string => remoteAddress.replace(/^::ffff:(?=\d+\.)|%.*$/, "");

/** Listens for Modbus TCP clients, and decides who is let in. */
export class TcpPort implements Port {
  state: PortState = { kind: "idle" };
  private readonly allowed = new BlockList();
  /** With those whose client has gone and left requests behind, so that these are limited too. */
  private readonly sessions = new Set<Session>();
  private listener: Listener | undefined;
  private retry: Timer | undefined;

  constructor(
    private readonly settings: TcpPortSettings,
    private readonly units: Units,
    private readonly clock: Clock,
    private readonly events: PortEvents,
  ) {
    for (const { address, prefix, family } of settings.allow) this.allowed.addSubnet(address, prefix, family);
  }

  get clients(): number {
    return this.sessions.size;
  }

  carries(): boolean {
    return true;
  }

  start(): void {
    if (this.state.kind !== "idle") return;
    this.enter({ kind: "connecting" });
    this.listen();
  }

  async stop(): Promise<void> {
    const { listener } = this;
    this.listener = undefined;
    this.retry?.cancel();
    for (const session of this.sessions) this.drop(session);
    this.enter({ kind: "idle" });
    if (listener?.listening) await new Promise((resolve) => listener.close(resolve));
  }

  private enter(state: PortState): void {
    this.state = state;
    this.events.changed();
  }

  private listen(): void {
    const { host, port } = this.settings;
    const listener = createServer({ noDelay: true, pauseOnConnect: true, allowHalfOpen: true }, (socket) => this.admit(socket));
    this.listener = listener;
    listener.on("listening", () => (this.listener === listener ? this.enter({ kind: "up" }) : listener.close()));
    listener.on("error", (cause) => {
      if (this.listener !== listener) return;
      // It goes on listening after a connection that it could not accept, as when the process has run out of descriptors.
      if (listener.listening) return this.events.warn(t`A client could not be accepted: ${cause.message}`);
      const error = new DconError("NOT_CONNECTED", t`Cannot listen on ${host}:${port}: ${adviceFor(cause)}`);
      this.retry = this.clock.after(RETRY_MS, () => this.listen());
      if (this.state.kind !== "down" || this.state.error.message !== error.message) this.enter({ kind: "down", error });
    });
    listener.listen({ host, port, exclusive: true });
  }

  private admit(socket: Socket): void {
    const address = addressOf(socket);
    const refusal = this.refusalOf(address);
    // One that has reset its connection already has no address.
    if (refusal || address === "") socket.on("error", () => undefined).destroy();
    if (address === "") return;
    if (refusal) return this.events.warn(refusal);
    const session: Session = new Session(socket, address, this.units, this.clock, {
      garbled: () => this.events.warn(t`${address} sent what is not Modbus TCP, and was closed. Check that it is not set to RTU over TCP`),
      ended: () => this.sessions.delete(session) && this.events.changed(),
    });
    this.sessions.add(session);
    this.events.changed();
  }

  private refusalOf(address: string): Text | undefined {
    if (this.settings.allow.length > 0 && !this.allowed.check(address, address.includes(":") ? "ipv6" : "ipv4"))
      return t`${address} is not in the server's allow list, and was closed`;
    if (this.sessions.size < MOST_CLIENTS || address === "" || this.makeRoomFor(address)) return undefined;
    return t`${address} was closed, since the server has ${MOST_CLIENTS} clients already`;
  }

  /** One machine must not lock the others out. So the one with the most connections gives up its least used, if it has two more. */
  private makeRoomFor(address: string): boolean {
    const sessionsOf = (name: string): Session[] => [...this.sessions].filter(({ client }) => client.name === name);
    const names = new Set([...this.sessions].map(({ client }) => client.name));
    const [most = []] = [...names].map(sessionsOf).sort((a, b) => b.length - a.length);
    const [leastUsed] = most.sort((a, b) => a.activeAt - b.activeAt);
    if (!leastUsed || most.length < sessionsOf(address).length + 2) return false;
    this.drop(leastUsed);
    return true;
  }

  private drop(session: Session): void {
    this.sessions.delete(session);
    session.close();
  }
}
