import { LONGEST_MS } from "./limits";

export interface Timer {
  cancel(): void;
}

/** All timing goes through this, so that tests can supply their own. */
export interface Clock {
  /** Monotonic milliseconds, with a fraction. */
  now(): number;
  /** Calls back no earlier than `delayMs` from now, and up to a millisecond or so later. */
  after(delayMs: number, callback: () => void): Timer;
  /** Like `after`, but times the last millisecond finely, at the price of blocking the thread for it. */
  exactlyAfter(delayMs: number, callback: () => void): Timer;
}

/** The kernel wakes a sleeping thread about this much too late, so the last part of a wait is a busy loop. */
const SPIN_MS = 0.08;
const sleeper = new Int32Array(new SharedArrayBuffer(4));

/** `setTimeout` can fire early, so each wake-up checks the monotonic clock. */
function schedule(delayMs: number, blockMs: number, callback: () => void): Timer {
  const dueAt = performance.now() + delayMs;
  let timeout: NodeJS.Timeout | undefined;
  let immediate: NodeJS.Immediate | undefined;
  const arm = (leftMs: number): void => {
    const wholeMs = blockMs > 0 ? Math.floor(leftMs) : Math.ceil(leftMs);
    timeout = setTimeout(wake, Math.min(wholeMs, LONGEST_MS));
  };
  const wake = (): void => {
    let leftMs = dueAt - performance.now();
    if (leftMs > blockMs) return arm(leftMs);
    for (; leftMs > 0; leftMs = dueAt - performance.now()) if (leftMs > SPIN_MS) Atomics.wait(sleeper, 0, 0, leftMs - SPIN_MS);
    callback();
  };
  if (delayMs > blockMs) arm(delayMs);
  else immediate = setImmediate(wake);
  return {
    cancel(): void {
      clearTimeout(timeout);
      clearImmediate(immediate);
    },
  };
}

export const systemClock: Clock = {
  now: () => performance.now(),
  after: (delayMs, callback) => schedule(delayMs, 0, callback),
  exactlyAfter: (delayMs, callback) => schedule(delayMs, 1.2, callback),
};

export function sleep(clock: Clock, delayMs: number): Promise<void> {
  return new Promise((resolve) => clock.after(delayMs, resolve));
}

/** Waits for `promise` to settle, but for no longer than `limitMs`. It never rejects, and does not say which came first. */
export function atMost(clock: Clock, limitMs: number, promise: Promise<unknown>): Promise<void> {
  return new Promise((resolve) => {
    const timer = clock.after(limitMs, resolve);
    const end = (): void => (timer.cancel(), resolve());
    promise.then(end, end);
  });
}
