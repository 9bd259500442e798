// A bus's settings and their defaults. They are here, below the bus, because the editor's dialogs need them too.
import type { Station } from "./address";
import { SERIAL } from "./medium";
import type { TimingSettings } from "./timing";

/** The settings in which one station may differ from the others on its line. */
export interface StationSettings {
  /** How long it may take to answer. Wire time is added to this. */
  readonly timeoutMs: number;
  readonly retries: number;
  /** The least time from its reply to the next request to it. Others use the line meanwhile. */
  readonly pauseMs: number;
  readonly baudRate: number;
  readonly checksum: boolean;
}

export interface BusSettings extends TimingSettings, Omit<StationSettings, "pauseMs"> {
  /** How long a message may wait for the line. */
  readonly maxWaitMs: number;
  /** The adapter plays back what is sent. */
  readonly echo: boolean;
  /** How long nothing is sent after each connect. */
  readonly connectDelayMs: number;
  /** On Modbus TCP: a reply's transaction id, length field and unit are not checked. */
  readonly lenient: boolean;
  /** The stations that do not take all their settings from the bus. */
  readonly stations?: readonly (Station & Partial<StationSettings>)[];
}

export const DEFAULT_SETTINGS: BusSettings = {
  medium: SERIAL,
  modbusFraming: "rtu",
  baudRate: 9600,
  dataBits: 8,
  parity: "none",
  stopBits: 1,
  checksum: false,
  timeoutMs: 300,
  retries: 1,
  gapMs: 0,
  maxWaitMs: 5000,
  echo: false,
  connectDelayMs: 0,
  lenient: false,
};
