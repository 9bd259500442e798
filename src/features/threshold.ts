// On-off control must not chatter around one limit, and must not leave a heater on when its sensor fails. So it has two limits, and
// switches off whenever it has no fresh reading. For a heater that goes on at 18 and off at 20:
//
//   reading 17.5         on
//   reading 19           still on
//   reading 20           off
//   reading 17.5         on, unless it has been off for less than `minOffMs`
//   no reading for 5 s   off, as stale; this is repeated until a reading comes
import type { Clock, Timer } from "../clock";

export const DIRECTIONS = ["low", "high"] as const;
/** Which end switches on: `low` heats or fills, `high` cools or drains. */
export type Direction = (typeof DIRECTIONS)[number];

/** A user who gives less than this has probably given seconds for milliseconds, and so short a time would make a relay chatter. */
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
  readonly reason: "reading" | "no-value" | "stale" | "min-off" | "no-limits" | "no-permit";
  /** With `no-permit`, the one that is missing. */
  readonly permit?: string;
}

/** Whether the limits suit the direction. Equal or crossed limits do not. */
export function inOrder({ onWhen, onAt, offAt }: Limits): boolean {
  return onWhen === "low" ? onAt < offAt : onAt > offAt;
}

/** On-off control with hysteresis. Only a reading switches it on, and nothing delays a switch-off. */
export class Threshold {
  /** Absent while it is on. The start counts as a switch-off, since the output may have been on until then. */
  private offSince: number | undefined;
  private silence: Timer;

  /** `onStale` is called after each `staleAfterMs` without a call to `judge` or `fault`, from now until `stop`. */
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

  /** Switches off, because a message has come without a usable reading. */
  fault(): Decision {
    this.heard();
    return this.off(null, "no-value");
  }

  /** Switches off whatever the reading is. Only a reading, which a `value` stands for, puts off going stale. */
  forbid(value: number | null, reason: "no-limits" | "no-permit"): Decision {
    if (value !== null) this.heard();
    return this.off(value, reason);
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
