import { realpath } from "node:fs/promises";
import { setImmediate as nextTurn } from "node:timers/promises";
import { atMost, systemClock, type Clock } from "../clock";
import { DconError, textOf } from "../errors";
import type { LineSettings } from "../protocol/line";
import { listed, t, type Text } from "../text";
import { Claim } from "./claim";
import { LatencyTimer, type LatencyOptions } from "./latency";
import { pump, type Port } from "./serial-io";
import { PortInUse, type Connection, type ConnectionEvents, type Transport } from "./transport";
import { adaptersSharing, LINUX_FOLDERS, type SystemFolders } from "./usb-adapters";

/** A driver may hold a close for half a minute, waiting to send bytes that a stuck adapter does not take. */
const LONGEST_CLOSE_MS = 500;
/** An adapter that does not answer the request for low latency must not hold up the bus. */
const LONGEST_LOWERING_MS = 500;
/** "Access denied" is how Windows says that a port is open elsewhere. */
const IN_USE = /access denied|lock|busy/i;

function adviceFor(message: string): Text {
  if (IN_USE.test(message)) return t`Another program or serial node is using the port`;
  if (/permission denied/i.test(message) && process.platform === "linux")
    return t`Add the user who runs Node-RED to the dialout group, then log in again`;
  if (/permission denied|not permitted/i.test(message)) return t`Give the user or container that runs Node-RED access to the device`;
  return t`Check that the adapter is plugged in and that the path is right`;
}

export class SerialTransport implements Transport {
  readonly failsSilently = false;
  private readonly claim: Claim;
  /** The adapters that were found to share the bus's by-id name. */
  private sharing: string[] = [];

  constructor(
    readonly name: string,
    private readonly line: LineSettings,
    busName: string,
    private readonly clock: Clock = systemClock,
    private readonly latency: LatencyOptions = { lower: false },
    private readonly folders: SystemFolders = LINUX_FOLDERS,
  ) {
    this.claim = new Claim(
      busName,
      (holder) => t`${this.name} is the same device as that of the bus "${holder}". Use one bus for all nodes on a line`,
    );
  }

  async open(events: ConnectionEvents): Promise<Connection> {
    await this.refuseSharedName();
    const device = await realpath(this.name).catch(() => this.name.toUpperCase());
    // Before opening, since even a refused open would change a live port's settings.
    this.claim.take([`serial ${device}`], events);
    try {
      const port = await this.openPort();
      const timer = await LatencyTimer.of(device, this.latency);
      const lowering = timer?.lower(port);
      if (lowering) await atMost(this.clock, LONGEST_LOWERING_MS, lowering);
      return { ...this.connect(port, events, lowering), highLatency: () => timer?.high };
    } catch (error) {
      this.claim.rest();
      // The binding's message is "Error: <cause>, cannot open <path>", or on Windows "Opening <path>: <cause>".
      const cause = textOf(error)
        .render()
        .replace(/^Error:? |^Opening \S+: |,? cannot open .*$/gi, "");
      const text = t`Cannot open ${this.name}: ${cause}. ${adviceFor(cause)}`;
      throw IN_USE.test(cause) ? new PortInUse("NOT_CONNECTED", text) : new DconError("NOT_CONNECTED", text);
    }
  }

  /** The refusal lasts as long as the bus: when one of the adapters is unplugged, the one that is left may be on the wrong line. */
  private async refuseSharedName(): Promise<void> {
    if (this.sharing.length === 0) this.sharing = await adaptersSharing(this.name, this.folders);
    if (this.sharing.length === 0) return;
    const cause = t`${this.name} is the name of several adapters, so it may lead to the wrong line and is not opened`;
    throw new DconError(
      "BAD_CONFIG",
      t`${cause}. Set the bus's port to the right one of these: ${listed(this.sharing.map((name) => t`${name}`))}`,
    );
  }

  /** Loaded late, so that TCP and the simulator work where serialport's binary does not. */
  private async openPort(): Promise<Port> {
    const { SerialPort } = await import("serialport");
    return SerialPort.binding.open({ path: this.name, ...this.line, dataBits: this.line.dataBits ?? 8 });
  }

  private connect(port: Port, events: ConnectionEvents, lowering: Promise<void> | undefined): Connection {
    const io = pump(port, events, this.clock);
    let closed: Promise<void> | undefined;
    const close = async (): Promise<void> => {
      io.stop();
      // The port's poller must not be destroyed from inside its own callback.
      await nextTurn();
      // A lowering that is still under way would raise RTS on whichever port got this descriptor next.
      await atMost(this.clock, LONGEST_CLOSE_MS, lowering?.then(() => port.close()) ?? port.close());
      this.claim.rest();
    };
    return { write: io.write, setBaudRate: (baudRate) => port.update({ baudRate }), close: () => (closed ??= close()) };
  }
}
