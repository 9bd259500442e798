import type { Clock, Timer } from "../../src/clock";
import { nowMs } from "../time";

/** More than `setTimeout` is late on a quiet machine. */
const SPIN_MS = 1.5;

/** Spins through the event loop for the last stretch: to block would delay the other lines, and the time stamp of a request. */
function after(delayMs: number, callback: () => void): Timer {
  const dueMs = nowMs() + delayMs;
  let timeout: NodeJS.Timeout | undefined;
  let immediate: NodeJS.Immediate | undefined;
  const arm = (): void => {
    const sleepMs = Math.floor(dueMs - nowMs() - SPIN_MS);
    if (sleepMs >= 1) timeout = setTimeout(wake, sleepMs);
    else immediate = setImmediate(wake);
  };
  const wake = (): void => (nowMs() < dueMs ? arm() : callback());
  arm();
  return {
    cancel(): void {
      clearTimeout(timeout);
      clearImmediate(immediate);
    },
  };
}

export const fineClock: Clock = { now: nowMs, after, exactlyAfter: after };
