import { stationKey, type Station } from "../../protocol/address";
import { UnsureRefusal, type BusyAfter } from "../../protocol/request";
import type { Outcome } from "../line/exchange";

interface Period {
  readonly keys: readonly number[];
  until: number;
}

/** The modules that must be sent nothing for a while, after a request with `busyAfter`. */
export class BusyModules {
  private periods: Period[] = [];

  /**
   * Called as the request is written, so that the period holds even if the link or the bus goes before the wait ends at
   * `waitEndsAt`. The returned function corrects it by the outcome.
   */
  begin(station: Station, { ms, alsoAt }: BusyAfter, waitEndsAt: number): (outcome: Outcome<unknown>, now: number) => void {
    const keys = [station.address, alsoAt ?? station.address].map((address) => stationKey({ ...station, address }));
    const period = { keys, until: waitEndsAt + ms };
    this.periods.push(period);
    return (outcome, now) => {
      const refused = outcome.kind === "refusal" && !(outcome.error instanceof UnsureRefusal);
      // A wait that was cut short does not show that the module was done by then.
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

  /** When the first of the periods that are running ends, or nothing if none is. */
  nextEnd(now: number): number | undefined {
    if (this.periods.length > 0) this.periods = this.periods.filter(({ until }) => until > now);
    return this.periods.length > 0 ? Math.min(...this.periods.map(({ until }) => until)) : undefined;
  }
}
