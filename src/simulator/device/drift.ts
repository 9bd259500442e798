import type { Range } from "../../catalog/ranges";

export const DRIFT_PERIOD_MS = 30_000;
export const ROOM_CELSIUS = 25;
const ROOM_SWING_CELSIUS = 5;

/** Where an analog input rests, and how far it strays: a room's temperature, or else the middle of the positive range. */
function restOf({ low, high, unit }: Range): { centre: number; swing: number } {
  if (unit === "°C" && low < ROOM_CELSIUS) return { centre: ROOM_CELSIUS, swing: ROOM_SWING_CELSIUS };
  const floor = Math.max(0, low);
  return { centre: (floor + high) / 2, swing: (high - floor) / 5 };
}

export function restingValue(range: Range): number {
  return restOf(range).centre;
}

/** Channel 0 starts just below its centre and rising, so that a demo's thermostat switches within seconds. */
export function driftingValue(range: Range, channel: number, elapsedMs: number): number {
  const { centre, swing } = restOf(range);
  return centre + swing * Math.sin(2 * Math.PI * (elapsedMs / DRIFT_PERIOD_MS - 0.1 + 0.11 * channel));
}
