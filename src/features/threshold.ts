import type { Clock, Timer } from "../clock";

export const DIRECTIONS = ["low", "high"] as const;
/** Which end switches on: `low` heats or fills, `high` cools or drains. */
export type Direction = (typeof DIRECTIONS)[number];

/** A shorter time is likelier meant as seconds, and would make a relay chatter. */
export const LEAST_STALE_MS = 100;
export const USUAL_STALE_MS = 5000;

export interface Limits {
  readonly onWhen: Direction;
  readonly onAt: number;
  readonly offAt: number;
}

export interface Timing {
  readonly staleAfterMs: number;
  readonly minOffMs: number;
}

export interface Decision {
  readonly on: boolean;
  readonly value: number | null;
  readonly reason: "reading" | "no-value" | "stale" | "min-off";
}

/** Equal or crossed limits are not. */
export function inOrder({ onWhen, onAt, offAt }: Limits): boolean {
  return onWhen === "low" ? onAt < offAt : onAt > offAt;
}

/** On-off control with hysteresis. Only a reading switches it on, and nothing delays a switch-off. */
export class Threshold {
  /** Absent while it is on. The start counts as a switch-off, since the output may have been on until then. */
  private offSince: number | undefined;
  private silence: Timer;

  /** `onStale` is told after each `staleAfterMs` without a call to `judge` or `fault`, from now until `stop`. */
  constructor(
    private readonly clock: Clock,
    private readonly timing: Timing,
    private readonly onStale: (decision: Decision) => void,
  ) {
    this.offSince = clock.now();
    this.silence = this.watch();
  }

  judge(value: number, limits: Limits): Decision {
    if (!Number.isFinite(value) || !inOrder(limits)) return this.fault();
    this.heard();
    const sign = limits.onWhen === "low" ? 1 : -1;
    const wanted = this.offSince === undefined ? sign * value < sign * limits.offAt : sign * value <= sign * limits.onAt;
    if (!wanted) return this.off(value, "reading");
    if (this.offSince !== undefined && this.clock.now() - this.offSince < this.timing.minOffMs) return this.off(value, "min-off");
    this.offSince = undefined;
    return { on: true, value, reason: "reading" };
  }

  /** Something came in place of a reading. */
  fault(): Decision {
    this.heard();
    return this.off(null, "no-value");
  }

  stop(): void {
    this.silence.cancel();
  }

  private off(value: number | null, reason: Decision["reason"]): Decision {
    this.offSince ??= this.clock.now();
    return { on: false, value, reason };
  }

  private heard(): void {
    this.silence.cancel();
    this.silence = this.watch();
  }

  private watch(): Timer {
    return this.clock.after(this.timing.staleAfterMs, () => {
      this.silence = this.watch();
      this.onStale(this.off(null, "stale"));
    });
  }
}
