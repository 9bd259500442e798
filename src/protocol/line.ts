export const PARITIES = ["none", "even", "odd"] as const;

export const MODBUS_FRAMINGS = ["rtu", "ascii"] as const;
export type ModbusFraming = (typeof MODBUS_FRAMINGS)[number];

/** The rates that a DCON module can be set to; its baud code is the index plus 3. */
export const BAUD_RATES = [1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200] as const;

export interface LineSettings {
  readonly baudRate: number;
  /** 8 if absent. Only Modbus ASCII can do with 7. */
  readonly dataBits?: 7 | 8;
  readonly parity: (typeof PARITIES)[number];
  readonly stopBits: 1 | 2;
}

export function characterMs({ baudRate, dataBits = 8, parity, stopBits }: LineSettings): number {
  return ((1 + dataBits + (parity === "none" ? 0 : 1) + stopBits) * 1000) / baudRate;
}

/** The silence that separates Modbus RTU frames: 3.5 characters of 11 bits, fixed above 19200 baud. */
export function rtuSilenceMs(baudRate: number): number {
  return baudRate > 19200 ? 1.75 : (3.5 * 11 * 1000) / baudRate;
}
