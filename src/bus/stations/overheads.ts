import { stationKey, type Station } from "../../protocol/address";

/** What an exchange with each module takes beyond its bytes: the module's turnaround, and the delay of an adapter or a gateway. */
export class Overheads {
  private readonly byStation = new Map<number, number>();

  /** Smoothed over the last few replies. A link that is faster than its baud rate says has none. */
  of(station: Station): number {
    return Math.max(0, this.byStation.get(stationKey(station)) ?? 0);
  }

  record(station: Station, ms: number): void {
    const key = stationKey(station);
    this.byStation.set(key, 0.75 * (this.byStation.get(key) ?? ms) + 0.25 * ms);
  }
}
