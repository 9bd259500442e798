// How long frames and waits keep a line. It imports nothing of Node.js, so the editor's dialogs use it too.
import type { Protocol } from "./address";
import { characterMs, rtuSilenceMs, type LineSettings, type ModbusFraming } from "./line";
import type { Medium } from "./medium";

export interface TimingSettings extends LineSettings {
  readonly medium: Medium;
  readonly modbusFraming: ModbusFraming;
  /** Extra silence between any two frames. */
  readonly gapMs: number;
}

/** The bytes on the line for a request and its reply, which have so many in DCON or in RTU. */
export function lineBytes({ modbusFraming }: TimingSettings, protocol: Protocol, bytes: number): number {
  // An ASCII frame has two digits for each byte. Its colon, LRC, CR and LF take one more than the digits of a CRC would.
  return protocol === "modbus" && modbusFraming === "ascii" ? 2 * bytes + 2 : bytes;
}

/** The silence that must be on both sides of a Modbus frame. ASCII needs none, as it marks its frames. */
export function modbusSilenceMs({ modbusFraming }: TimingSettings, baudRate: number): number {
  return modbusFraming === "ascii" ? 0 : rtuSilenceMs(baudRate);
}

/** The time that so many bytes take. On Modbus TCP, which is no serial line, that is none. */
export function wireMs(
  { medium, baudRate: lineRate, dataBits, parity, stopBits }: TimingSettings,
  bytes: number,
  baudRate = lineRate,
): number {
  return medium.numbersReplies ? 0 : bytes * characterMs({ baudRate, dataBits, parity, stopBits });
}

/** After a timeout a serial line stays quiet for this long, so that a slow module's reply does not collide with the next request. */
export function quietMs({ medium }: TimingSettings, timeoutMs: number): number {
  return medium.numbersReplies ? 0 : timeoutMs / 2;
}

/** The longest that one exchange keeps the line: its bytes both ways, the timeout, and the quiet and the silence after it. */
export function longestExchangeMs(settings: TimingSettings, bytes: number, timeoutMs: number, baudRate = settings.baudRate): number {
  const silenceMs = settings.medium.numbersReplies ? 0 : settings.gapMs + modbusSilenceMs(settings, Math.min(baudRate, settings.baudRate));
  return wireMs(settings, bytes, baudRate) + timeoutMs + quietMs(settings, timeoutMs) + silenceMs;
}
