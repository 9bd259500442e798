// Some modules must be left alone for a while, and lose or garble a frame that comes too soon. The line is free meanwhile:
//
//      0 ms   %0102400600   an ADAM is given a new address, and restarts
//     25 ms   !02
//     25 ms   @03           other modules go on
//   7025 ms   $022          the first frame to its old or its new address
//
// A short pause works alike: a station's own pause after each reply, and the wait before a repeat after exception 6.
import { stationKey, type Station } from "../../protocol/address";
import { UnsureRefusal } from "../../protocol/answers";
import type { BusyAfter } from "../../protocol/request";
import type { Outcome } from "../line/outcome";

interface Period {
  /** Writes to other modules wait for a `pause`, to keep their order. They do not wait for a `restart`, which takes seconds. */
  readonly kind: "pause" | "restart";
  readonly keys: readonly number[];
  until: number;
}

/** The modules that must be sent nothing for now. A deploy does not end that, so each bus passes this object on to its successor. */
export class BusyModules {
  private periods: Period[] = [];

  pause(station: Station, now: number, ms: number): void {
    this.dropEnded(now);
    this.periods.push({ kind: "pause", keys: [stationKey(station)], until: now + ms });
  }

  /**
   * Called as the request is written, so that the period holds even if the link or the bus goes before the wait ends at
   * `waitEndsAt`. The returned function corrects it by the outcome.
   */
  beginRestart(station: Station, { ms, alsoAt }: BusyAfter, waitEndsAt: number): (outcome: Outcome<unknown>, now: number) => void {
    const keys = [station.address, alsoAt ?? station.address].map((address) => stationKey({ ...station, address }));
    const period: Period = { kind: "restart", keys, until: waitEndsAt + ms };
    this.periods.push(period);
    return (outcome, now) => {
      const refused = outcome.kind === "refusal" && !(outcome.error instanceof UnsureRefusal);
      // A wait that was cut short does not show that the module had carried it out by then.
      const from = outcome.kind === "value" ? now : Math.max(now, waitEndsAt);
      period.until = refused ? -Infinity : from + ms;
    };
  }

  /** When the module may be addressed again. */
  until(station: Station): number {
    return this.periods.reduce((last, { keys, until }) => (keys.includes(stationKey(station)) ? Math.max(last, until) : last), -Infinity);
  }

  isBusy(station: Station, now: number): boolean {
    return this.until(station) > now;
  }

  /** Whether that module, or without one any, is in a restart. */
  isRestarting(now: number, station?: Station): boolean {
    return this.periods.some(
      ({ kind, keys, until }) => kind === "restart" && until > now && (!station || keys.includes(stationKey(station))),
    );
  }

  /** Whether any Modbus unit must be left alone, and so would miss a broadcast. */
  isAnyUnitBusy(now: number): boolean {
    const firstUnit = stationKey({ protocol: "modbus", address: 0 });
    return this.periods.some(({ keys, until }) => until > now && keys.some((key) => key >= firstUnit && key < 2 * firstUnit));
  }

  /** When the first of the periods that are running ends, or nothing if none is. */
  nextEnd(now: number): number | undefined {
    this.dropEnded(now);
    return this.periods.length > 0 ? Math.min(...this.periods.map(({ until }) => until)) : undefined;
  }

  private dropEnded(now: number): void {
    if (this.periods.length > 0) this.periods = this.periods.filter(({ until }) => until > now);
  }
}
