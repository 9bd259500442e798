import { join } from "node:path";
import { Child, freePort } from "./child";
import { until } from "./until";

/** Registers that Python's `struct` fills. `format` is its code, such as `f`, `q` or `8s`; give what JSON cannot hold as text. */
export interface Packed {
  format: string;
  value: number | string;
  order?: string;
}

/** By unit: its coils, discrete inputs, holding and input registers, each from offset 0. */
export type Units = Record<number, { co?: boolean[]; di?: boolean[]; hr?: (number | Packed)[]; ir?: (number | Packed)[] }>;

export type Framing = "rtu" | "ascii" | "tcp";

export const pty = (path: string) => `pty,raw,echo=0,link=${path}`;

export async function socat(left: string, right: string) {
  const child = new Child("socat", ["-d", "-d", left, right]);
  await child.prints(/starting data transfer loop/);
  return child;
}

/** Debian's pymodbus as a server. Over TCP, if it has unit 0 or 255, it answers for a unit that it lacks with exception 11. */
export class Pymodbus {
  private constructor(
    /** The settings of a bus that reaches it. */
    readonly bus: Record<string, unknown>,
    private readonly server: Child,
    private readonly cable?: Child,
  ) {}

  /** `scratch` gives paths for the two ends of a serial cable. */
  static async start(framing: Framing, units: Units, scratch: (name: string) => string): Promise<Pymodbus> {
    const cable = framing !== "tcp" ? await socat(pty(scratch("host")), pty(scratch("unit"))) : undefined;
    const place = cable ? scratch("unit") : String(await freePort());
    const server = new Child("/usr/bin/python3", [join(__dirname, "modbus_server.py"), framing, place, JSON.stringify(units)]);
    const bus = cable
      ? { transport: "serial", path: scratch("host"), modbusFraming: framing }
      : { transport: "modbus-tcp", host: "127.0.0.1", port: place };
    const started = new Pymodbus(bus, server, cable);
    await server.prints(/^serving$/m).catch(async (error: unknown) => (await started.stop(), Promise.reject(error)));
    return started;
  }

  /** The one write that `cause` brings about, as the server understood it: function code, start and values. */
  async writeOf(cause: () => Promise<unknown>): Promise<unknown> {
    this.server.stdout = "";
    await cause();
    await until("the server to tell of the write", () => this.server.stdout.endsWith("\n"));
    return JSON.parse(this.server.stdout);
  }

  async stop(): Promise<void> {
    await this.server.stop();
    await this.cable?.stop();
  }
}
