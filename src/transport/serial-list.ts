import { readdir } from "node:fs/promises";
import { posix } from "node:path";

export interface PortChoice {
  readonly path: string;
  readonly label: string;
}

const SERIAL_DEVICE = /^(tty(USB|ACM|AMA|SC|XRUSB|CH|mxc|O|S)\w*\d|serial\d|cu\..+)$/;

async function listDirectory(directory: string, pattern: RegExp): Promise<PortChoice[]> {
  const names = await readdir(directory).catch(() => []);
  return names.filter((name) => pattern.test(name)).map((name) => ({ path: posix.join(directory, name), label: "" }));
}

async function listBySerialport(): Promise<PortChoice[]> {
  const { SerialPort } = await import("serialport");
  return (await SerialPort.list()).map(({ path, manufacturer }) => ({ path, label: manufacturer ?? "" }));
}

/** By-id names come first, as they survive a reboot. Without udevadm or serialport's binary, `/dev` is read instead. */
export async function listPorts(list = listBySerialport, dev = "/dev"): Promise<PortChoice[]> {
  const stable = await listDirectory(posix.join(dev, "serial/by-id"), /./);
  const found = await list().catch(() => []);
  return [...stable, ...(found.length > 0 ? found : await listDirectory(dev, SERIAL_DEVICE))];
}
