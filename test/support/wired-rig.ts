import { DEFAULT_SETTINGS, type BusSettings } from "../../src/bus";
import { SerialTransport } from "../../src/transport/serial";
import { TcpTransport } from "../../src/transport/tcp";
import type { ConnectionEvents, Transport } from "../../src/transport/transport";
import { FAR_ENDS, SerialEnd, TcpEnd, type FarEnd } from "./far-ends";
import { Rig } from "./rig";

/** A real transport that says when bytes are on their way, so that the fake clock can wait for them. */
export class Lockstep implements Transport {
  opens = 0;
  /** The far end has gone, and the driver has yet to find out. */
  doomed = false;
  private steps = 0;
  private connected = false;
  private written = 0;
  private received = 0;

  constructor(
    private readonly inner: Transport,
    private readonly far: FarEnd,
  ) {}

  get name() {
    return this.inner.name;
  }

  get failsSilently() {
    return this.inner.failsSilently;
  }

  get busy() {
    const unaccepted = this.far instanceof TcpEnd && this.far.connections < this.opens;
    return (
      this.steps > 0 ||
      (this.connected && (this.doomed || unaccepted || this.written !== this.far.heard || this.received !== this.far.said))
    );
  }

  async open(events: ConnectionEvents) {
    const data = (chunk: Buffer) => {
      this.received += chunk.length;
      events.data(chunk);
    };
    const lost: ConnectionEvents["lost"] = (reason) => {
      this.connected = false;
      events.lost(reason);
    };
    const connection = await this.step(this.inner.open({ ...events, data, lost }));
    Object.assign(this, { connected: true, doomed: false, opens: this.opens + 1, written: this.far.heard, received: this.far.said });
    return {
      write: (bytes: Buffer) => {
        this.written += bytes.length;
        connection.write(bytes);
      },
      ...(connection.setBaudRate && { setBaudRate: (baudRate: number) => this.step(connection.setBaudRate!(baudRate)) }),
      close: () => {
        this.connected = false;
        return this.step(connection.close());
      },
    };
  }

  private step<T>(promise: Promise<T>) {
    this.steps++;
    return promise.finally(() => this.steps--);
  }
}

export interface WiredRig extends Rig {
  readonly far: FarEnd;
  /** How many times the port or socket has been opened. */
  opens(): number;
  unplug(): void;
}

export type LinkKind = keyof typeof FAR_ENDS;

const toDispose: WiredRig[] = [];

/** The driver on a real pseudo-terminal or socket with the simulator behind it, all under one fake clock. */
export async function wiredRig(kind: LinkKind, modules: Record<number, string>, settings: Partial<BusSettings> = {}, absent = false) {
  const far = new FAR_ENDS[kind]();
  await far.plugIn();
  if (absent) far.unplug();
  const { baudRate, parity, stopBits } = { ...DEFAULT_SETTINGS, ...settings };
  const real =
    far instanceof SerialEnd
      ? new SerialTransport(far.config.path, { baudRate, parity, stopBits }, "test")
      : new TcpTransport(far.config.host, far.config.port, "test");
  const link = new Lockstep(real, far);
  const rig = new Rig(modules, settings, link);
  rig.clock.busy = () => link.busy;
  await far.serve(rig.line);
  await rig.clock.advance(0);
  const unplug = () => {
    link.doomed = true;
    far.unplug();
  };
  const wired: WiredRig = Object.assign(rig, { far, opens: () => link.opens, unplug });
  toDispose.push(wired);
  return wired;
}

export async function disposeRigs() {
  for (const rig of toDispose.splice(0)) {
    await rig.run(rig.network.close());
    await rig.far.dispose();
  }
}
