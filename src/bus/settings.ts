import type { LineSettings } from "../protocol/line";
import { SERIAL, type Medium } from "../protocol/medium";

export interface BusSettings extends LineSettings {
  readonly medium: Medium;
  readonly checksum: boolean;
  /** How long a module may take. Wire time is added to it. */
  readonly timeoutMs: number;
  readonly retries: number;
  readonly gapMs: number;
  readonly maxWaitMs: number;
  readonly echo: boolean;
  /** How long nothing is sent after each connect. */
  readonly connectDelayMs: number;
  /** On Modbus TCP: a reply's transaction id, length field and unit are not checked. */
  readonly lenient: boolean;
}

export const DEFAULT_SETTINGS: BusSettings = {
  medium: SERIAL,
  baudRate: 9600,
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
