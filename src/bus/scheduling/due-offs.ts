// No exchange can be interrupted, so a pulse ends late by as long as the one that is under way takes. For a slow device that is
// long, but it is known beforehand. So a read that would be in a switch-off's way waits for it. With a sensor that takes 800 ms:
//
//     0 ms   #011001   a pulse of 300 ms begins
//   100 ms             the sensor's poll is due, and waits
//   300 ms   #011000   the pulse ends on time
//   320 ms   05 03 ... the sensor's poll
//
// The same goes for a read that would leave the pulse's own module in its pause.
import { stationKey, type Station } from "../../protocol/address";
import type { Stations } from "../stations/stations";
import { keyOf, type Entry } from "./entry";

/** A read waits for at most this many times its own length, or a pulse that is renewed again and again would starve it. */
const MOST_LENGTHS = 2;

/** The switch-offs that will be asked for at a known time. */
export class DueOffs {
  private readonly offs = new Set<{ readonly key: number; readonly at: number }>();

  constructor(private readonly stations: Stations) {}

  add(station: Station, at: number): () => void {
    const off = { key: stationKey(station), at };
    this.offs.add(off);
    return () => void this.offs.delete(off);
  }

  holdsBack(entry: Entry, now: number): boolean {
    const { station, lane } = entry.job;
    if (this.offs.size === 0 || !station || lane === "write" || lane === "urgent") return false;
    const record = this.stations.at(station);
    const slowMs = record.profile.isKnownToBeSlow ? record.profile.timeoutMs : 0;
    const pauseMs = this.stations.pauseMs(record);
    if (slowMs + pauseMs === 0) return false;
    return [...this.offs].some(({ key, at }) => {
      const lengthMs = slowMs + (key === keyOf(entry) ? pauseMs : 0);
      return lengthMs > 0 && at <= Math.min(now + lengthMs, entry.addedAt + MOST_LENGTHS * lengthMs);
    });
  }
}
