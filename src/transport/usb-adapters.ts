// udev makes an adapter's name in /dev/serial/by-id from what the adapter says of itself. CH340 and PL2303 adapters have no serial
// number, so two of a kind get the same name, and its link leads to whichever was found last. A name in /dev/serial/by-path is made
// from the USB socket, and is never shared.
import { readdir, readFile, realpath } from "node:fs/promises";
import { posix } from "node:path";

/** Where Linux shows its devices. */
export interface SystemFolders {
  readonly dev: string;
  readonly sysfs: string;
}

export const LINUX_FOLDERS: SystemFolders = { dev: "/dev", sysfs: "/sys" };

/** One port of a USB serial adapter that is plugged in. */
export interface UsbAdapter {
  /** The kernel's name, such as `ttyUSB0`. */
  readonly tty: string;
  readonly hasSerialNumber: boolean;
  /** All that its by-id name is made of. */
  readonly identity: string;
}

/** A link in /dev/serial, and the kernel's name for the port that it leads to. */
export interface SerialLink {
  readonly path: string;
  readonly tty: string;
}

async function attribute(folder: string, name: string): Promise<string> {
  return (await readFile(posix.join(folder, name), "utf8").catch(() => "")).trim();
}

async function ttyBehind(path: string): Promise<string> {
  return posix.basename(await realpath(path).catch(() => ""));
}

async function readAdapter(tty: string, sysfs: string): Promise<UsbAdapter | undefined> {
  const port = await realpath(posix.join(sysfs, "class/tty", tty, "device")).catch(() => undefined);
  if (port === undefined) return undefined;
  // A ttyACM is a USB interface itself, while a ttyUSB is a numbered port below one.
  const usbInterface = tty.startsWith("ttyACM") ? port : posix.dirname(port);
  const device = posix.dirname(usbInterface);
  const [vendorId, productId, manufacturer, product, serial, interfaceNumber, portNumber] = await Promise.all([
    ...["idVendor", "idProduct", "manufacturer", "product", "serial"].map((name) => attribute(device, name)),
    attribute(usbInterface, "bInterfaceNumber"),
    attribute(port, "port_number"),
  ]);
  if (!vendorId) return undefined;
  const identity = JSON.stringify([manufacturer || vendorId, product || productId, serial, interfaceNumber, portNumber]);
  return { tty, hasSerialNumber: serial !== "", identity };
}

/** Lists the USB serial adapters that are plugged in. It is empty where sysfs cannot be read, as on any system but Linux. */
export async function usbAdapters({ sysfs }: SystemFolders): Promise<UsbAdapter[]> {
  const ttys = (await readdir(posix.join(sysfs, "class/tty")).catch(() => [])).filter((name) => /^tty(USB|ACM)\d+$/.test(name));
  const adapters = await Promise.all(ttys.map((tty) => readAdapter(tty, sysfs)));
  return adapters.filter((adapter) => adapter !== undefined);
}

export async function serialLinks(kind: "by-id" | "by-path", { dev }: SystemFolders): Promise<SerialLink[]> {
  const folder = posix.join(dev, "serial", kind);
  const paths = (await readdir(folder).catch(() => [])).map((name) => posix.join(folder, name));
  return Promise.all(paths.map(async (path) => ({ path, tty: await ttyBehind(path) })));
}

/** The adapters that have the same by-id name as `tty`, itself included. */
export function namesakes(tty: string, adapters: readonly UsbAdapter[]): UsbAdapter[] {
  const identity = adapters.find((adapter) => adapter.tty === tty)?.identity;
  return adapters.filter((adapter) => adapter.identity === identity);
}

/** If `path` is a by-id name that several plugged-in adapters share, a name for each of them that is its own. Otherwise none. */
export async function adaptersSharing(path: string, folders: SystemFolders): Promise<string[]> {
  if (!path.includes("/serial/by-id/")) return [];
  const sharing = namesakes(await ttyBehind(path), await usbAdapters(folders));
  if (sharing.length < 2) return [];
  const byPath = await serialLinks("by-path", folders);
  return sharing.map(({ tty }) => byPath.find((link) => link.tty === tty)?.path ?? posix.join(folders.dev, tty));
}
