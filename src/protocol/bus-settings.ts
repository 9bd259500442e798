// A bus's settings and their defaults. They are here, below the bus, because the editor's dialogs need them too.
import type { Protocol, Station, Tuning } from "./address";
import { SERIAL } from "./medium";
import type { TimingSettings } from "./timing";

export const LONGEST_PAUSE_MS = 60_000;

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

/** A station in the bus's list of devices. What it leaves out is the bus's. */
export interface ListedStation extends Station, Partial<StationSettings> {
  readonly name?: string;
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
  readonly stations?: readonly ListedStation[];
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

/** Each tuning on which a station of this protocol may listen. The bus's own comes last, so that a broadcast leaves the port on it. */
export function tuningsOf(settings: BusSettings, protocol: Protocol): Tuning[] {
  const tunings = new Map<string, Tuning>();
  const listed = settings.stations?.filter((station) => station.protocol === protocol) ?? [];
  for (const { baudRate = settings.baudRate, checksum = settings.checksum } of [settings, ...listed]) {
    const tuning = { baudRate, checksum: protocol === "dcon" && checksum };
    tunings.set(JSON.stringify(tuning), tuning);
  }
  return [...tunings.values()].reverse();
}
