import { once } from "node:events";
import { closeSync, mkdtempSync, readdirSync, readlinkSync, rmSync, symlinkSync, writeSync } from "node:fs";
import { createServer, type AddressInfo, type Server, type Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ReadStream } from "node:tty";
import { requireBinary } from "@lydell/node-pty/requireBinary.js";
import type { SimulatedLine } from "../../src/simulator";
import type { Connection } from "../../src/transport/transport";
import { portSpeed } from "./port-speed";

/** The other end of a real port or socket, with a simulated line behind it. */
export abstract class FarEnd {
  /** Bytes so far in each direction, as this end has seen them. */
  heard = 0;
  said = 0;
  private connection?: Connection;

  /** The bus's saved fields for reaching this end. */
  abstract readonly config: { transport: string; path?: string; host?: string; port?: number };
  abstract plugIn(): Promise<void>;
  abstract unplug(): void;
  protected abstract write(bytes: Buffer): boolean;

  async serve(line: SimulatedLine) {
    this.connection = await line.open({ data: (chunk) => (this.said += this.write(chunk) ? chunk.length : 0), lost: () => undefined });
  }

  async dispose() {
    this.unplug();
    await this.connection?.close();
  }

  /** That at which the host is sending, if it is not simply taken to be the line's. */
  protected baudRate(): number | undefined {
    return undefined;
  }

  protected hear = (chunk: Buffer) => {
    this.heard += chunk.length;
    const baudRate = this.baudRate();
    if (baudRate) void this.connection?.setBaudRate?.(baudRate);
    this.connection?.write(chunk);
  };
}

/** A pseudo-terminal behind a symlink, which comes and goes as a USB adapter's by-id name does. */
export class SerialEnd extends FarEnd {
  private readonly folder = mkdtempSync(join(tmpdir(), "dcon-"));
  readonly config = { transport: "serial", path: join(this.folder, "adapter") };
  private pair?: { master: number; slave: number; pty: string; stream: ReadStream };

  /** Each device then hears only what is sent while the terminal is set to its own baud rate. */
  followsBaudRate = false;
  private sentAt: number | undefined;

  get device() {
    return this.pair!.pty;
  }

  /** How many descriptors a process has on the device, our own hold on it aside. */
  descriptors(pid = process.pid) {
    const target = (fd: string) => {
      try {
        return readlinkSync(`/proc/${pid}/fd/${fd}`);
      } catch {
        return "";
      }
    };
    return readdirSync(`/proc/${pid}/fd`).filter(
      (fd) => !(pid === process.pid && Number(fd) === this.pair!.slave) && target(fd) === this.device,
    ).length;
  }

  async plugIn() {
    // The bare pair, since the package's own wrapper reads the slave side and, when destroyed, signals process -1.
    const pair = requireBinary("pty.node").open(80, 24);
    this.pair = { ...pair, stream: new ReadStream(pair.master).on("data", this.hear).on("error", () => undefined) };
    symlinkSync(pair.pty, this.config.path);
  }

  unplug() {
    if (!this.pair) return;
    rmSync(this.config.path);
    this.pair.stream.destroy();
    closeSync(this.pair.slave);
    this.pair = undefined;
  }

  async dispose() {
    await super.dispose();
    rmSync(this.folder, { recursive: true, force: true });
  }

  protected baudRate() {
    return (this.sentAt = this.followsBaudRate ? portSpeed(this.device) : undefined);
  }

  /** A reply is lost if the port has gone on to another baud rate. */
  protected write(bytes: Buffer) {
    if (this.sentAt !== undefined && this.sentAt !== portSpeed(this.device)) return false;
    return this.pair !== undefined && writeSync(this.pair.master, bytes) > 0;
  }
}

/** A transparent gateway on the loopback address. */
export class TcpEnd extends FarEnd {
  readonly config = { transport: "tcp", host: "127.0.0.1", port: 0 };
  /** Connections ever accepted, and those still open. */
  connections = 0;
  open = 0;
  private server?: Server;
  private socket?: Socket;
  private frozen?: Socket;

  async plugIn() {
    this.server = createServer({ noDelay: true }, (socket) => {
      this.connections++;
      this.open++;
      this.socket = socket.on("error", () => undefined).on("close", () => this.open--);
      socket.on("data", (chunk: Buffer) => (socket === this.frozen ? (this.heard += chunk.length) : this.hear(chunk)));
    });
    await once(this.server.listen(this.config.port, this.config.host), "listening");
    this.config.port = (this.server.address() as AddressInfo).port;
  }

  /** The present connection stays open and carries nothing more; a new one works. */
  freeze() {
    this.frozen = this.socket;
  }

  unplug() {
    this.server?.close();
    if (this.socket && !this.socket.destroyed) this.socket.resetAndDestroy();
    this.server = this.socket = undefined;
  }

  protected write(bytes: Buffer) {
    if (!this.socket?.writable || this.socket === this.frozen) return false;
    this.socket.write(bytes);
    return true;
  }
}

export const FAR_ENDS = { serial: SerialEnd, tcp: TcpEnd };
