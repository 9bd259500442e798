import { readFileSync } from "node:fs";
import { readlink, stat } from "node:fs/promises";
import { basename, join } from "node:path";
import type { Port } from "./serial-io";
import type { HighLatency } from "./transport";

export interface LatencyOptions {
  /** The bus's `lowLatency`. */
  readonly lower: boolean;
  readonly platform?: NodeJS.Platform;
  readonly sysfs?: string;
}

const LOWEST_MS = 1;

/** The binding clears every flag that it is not given, and Linux opens a port with RTS and DTR raised and no break. */
const LOW_LATENCY_AS_OPENED = { lowLatency: true, rts: true, dtr: true, brk: false };

/** Finds the kernel's name for a port by its device number, since a container may call any device `ttyUSB0`, even a board's own UART. */
async function kernelName(device: string, sysfs: string): Promise<string> {
  try {
    const { rdev } = await stat(device, { bigint: true });
    const [major, minor] = [(rdev >> 8n) & 0xfffn, (rdev & 0xffn) | ((rdev >> 12n) & 0xfff00n)];
    return basename(await readlink(join(sysfs, "dev/char", `${major}:${minor}`)));
  } catch {
    return basename(device);
  }
}

/** How long a USB adapter holds received bytes before it passes them on. Only some adapters have one, and only Linux shows it. */
export class LatencyTimer {
  private constructor(
    private readonly file: string,
    private readonly lowers: boolean,
  ) {}

  /** `device` has its links resolved. Never rejects. */
  static async of(device: string, options: LatencyOptions): Promise<LatencyTimer | undefined> {
    const { lower, platform = process.platform, sysfs = "/sys" } = options;
    if (platform !== "linux") return undefined;
    const timer = new LatencyTimer(join(sysfs, "bus/usb-serial/devices", await kernelName(device, sysfs), "latency_timer"), lower);
    return Number.isNaN(timer.read()) ? undefined : timer;
  }

  /** The latency, if it is above the lowest. It is read each time, as the user may lower it by hand. */
  get high(): HighLatency | undefined {
    const ms = this.read();
    return ms > LOWEST_MS ? { ms, file: this.file, lowLatency: this.lowers } : undefined;
  }

  /** Asks for low latency, and never rejects. The binding hides most failures, so only `high` shows whether it worked. */
  async lower(port: Port): Promise<void> {
    try {
      if (this.lowers && this.high) await port.set(LOW_LATENCY_AS_OPENED);
    } catch {
      // The port works as it is.
    }
  }

  /** A synchronous read is safe here: the kernel answers from memory, without asking the adapter. */
  private read(): number {
    try {
      return Number.parseInt(readFileSync(this.file, "utf8"), 10);
    } catch {
      return NaN;
    }
  }
}
