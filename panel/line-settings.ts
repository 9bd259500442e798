// Shared by the routes and the browser.

export interface LineSettings {
  readonly baudRate: number;
  /** `null` for a Modbus unit, which suits a bus with either. */
  readonly checksum: boolean | null;
}

export const suits = (module: LineSettings, bus: LineSettings): boolean =>
  module.baudRate === bus.baudRate && (module.checksum === null || module.checksum === bus.checksum);
