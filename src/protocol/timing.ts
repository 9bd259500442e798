// How long frames and waits keep a line. It imports nothing of Node.js, so the editor's dialogs use it too.
import { characterMs, rtuSilenceMs, type LineSettings } from "./line";
import type { Medium } from "./medium";

export interface TimingSettings extends LineSettings {
  readonly medium: Medium;
  /** Extra silence between any two frames. */
  readonly gapMs: number;
}

/** The time that so many bytes take. On Modbus TCP, which is no serial line, that is none. */
export function wireMs({ medium, baudRate: lineRate, parity, stopBits }: TimingSettings, bytes: number, baudRate = lineRate): number {
  return medium.numbersReplies ? 0 : bytes * characterMs({ baudRate, parity, stopBits });
}

/** After a timeout a serial line stays quiet for this long, so that a slow module's reply does not collide with the next request. */
export function quietMs({ medium }: TimingSettings, timeoutMs: number): number {
  return medium.numbersReplies ? 0 : timeoutMs / 2;
}

/** The longest that one exchange keeps the line: its bytes both ways, the timeout, and the quiet and the silence after it. */
export function longestExchangeMs(settings: TimingSettings, bytes: number, timeoutMs: number, baudRate = settings.baudRate): number {
  const silenceMs = settings.medium.numbersReplies ? 0 : settings.gapMs + rtuSilenceMs(Math.min(baudRate, settings.baudRate));
  return wireMs(settings, bytes, baudRate) + timeoutMs + quietMs(settings, timeoutMs) + silenceMs;
}
