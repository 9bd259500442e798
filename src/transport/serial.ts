import { realpath } from "node:fs/promises";
import { setImmediate as nextTurn } from "node:timers/promises";
import { DconError, textOf } from "../errors";
import type { LineSettings } from "../protocol/line";
import { t, type Text } from "../text";
import { pump, type Port } from "./serial-io";
import type { Connection, ConnectionEvents, Transport } from "./transport";

/** Open devices by real path, with the bus that holds each. Even a refused open would change a live port's settings. */
const holders = new Map<string, string>();

function adviceFor(message: string): Text {
  if (/permission denied|access denied/i.test(message)) return t`Add the user who runs Node-RED to the dialout group, then log in again`;
  if (/lock|busy/i.test(message)) return t`Another program or serial node is using the port`;
  return t`Check that the adapter is plugged in and that the path is right`;
}

export class SerialTransport implements Transport {
  readonly failsSilently = false;

  constructor(
    readonly name: string,
    private readonly line: LineSettings,
    private readonly busName: string,
  ) {}

  async open(events: ConnectionEvents): Promise<Connection> {
    const device = await realpath(this.name).catch(() => this.name.toUpperCase());
    const holder = holders.get(device);
    if (holder !== undefined) {
      throw new DconError(
        "BAD_CONFIG",
        t`${this.name} is the same device as that of the bus "${holder}". Use one bus for all nodes on a line`,
      );
    }
    holders.set(device, this.busName);
    try {
      return this.connect(await this.openPort(), device, events);
    } catch (error) {
      holders.delete(device);
      // The binding's message is "Error: <cause>, cannot open <path>".
      const cause = textOf(error)
        .render()
        .replace(/^Error:? |,? cannot open .*$/gi, "");
      throw new DconError("NOT_CONNECTED", t`Cannot open ${this.name}: ${cause}. ${adviceFor(cause)}`);
    }
  }

  /** Loaded late, so that TCP and the simulator work where serialport's binary does not. */
  private async openPort(): Promise<Port> {
    const { SerialPort } = await import("serialport");
    return SerialPort.binding.open({ path: this.name, dataBits: 8, ...this.line });
  }

  private connect(port: Port, device: string, events: ConnectionEvents): Connection {
    const io = pump(port, events);
    let closed: Promise<void> | undefined;
    const close = async (): Promise<void> => {
      io.stop();
      // The port's poller must not be destroyed from inside its own callback.
      await nextTurn();
      await port.close().catch(() => undefined);
      holders.delete(device);
    };
    return { write: io.write, setBaudRate: (baudRate) => port.update({ baudRate }), close: () => (closed ??= close()) };
  }
}
