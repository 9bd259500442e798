// A feed cannot interrupt an exchange, so a watchdog must outlast the longest that the line can be taken. At 9600 baud:
//
//     0 ms   ~**      a feed
//     4 ms   #01      a read that gets no reply; with its reply it would have taken 75 ms
//   379 ms            its timeout of 300 ms ends, and 150 ms of quiet follow
//   533 ms   ~**      the next feed, so the least time is 600 ms
//
// This file imports nothing of Node.js, so the watchdog's dialog uses it too.
import type { BusSettings } from "../../bus";
import { feedBytes, TRIP_STEP_MS } from "../../dialects/readings";
import type { Station } from "../../protocol/address";
import { tuningsOf } from "../../protocol/bus-settings";
import { longestExchangeMs, wireMs } from "../../protocol/timing";

/** A command and an eight-channel analog reply. */
export const LONG_EXCHANGE_BYTES = 72;
/** A module's clock and ours may disagree. The rest also covers the carriage return that goes before a feed after Modbus traffic. */
const SAFE_SHARE = 0.9;

/** What a feed in a further tuning takes beyond its bytes: the line end before it, the quiet after both, and the change of rate. */
const RETUNING = { bytes: 2, ms: 30 };

/** What decides how long an unanswered exchange keeps the line. `station` is given if these are a listed device's own settings. */
export interface Wait {
  readonly timeoutMs: number;
  readonly baudRate: number;
  readonly station?: Station;
}

/** How long the feeds for all tunings on the line take together. */
export function feedsMs(settings: BusSettings): number {
  const tunings = tuningsOf(settings, "dcon");
  const extra = tunings.length > 1 ? { bytes: RETUNING.bytes, ms: RETUNING.ms + settings.gapMs } : { bytes: 0, ms: 0 };
  return tunings.reduce((sum, { baudRate, checksum }) => sum + wireMs(settings, feedBytes(checksum) + extra.bytes, baudRate) + extra.ms, 0);
}

/** The longest that may pass between two feeds of a watchdog with this time. */
export const longestUnfedMs = (tripAfterMs: number): number => tripAfterMs * SAFE_SHARE;

/** Of the bus and its devices, the one that can keep the line longest. */
export function slowestWait(settings: BusSettings): Wait {
  const lengthOf = ({ timeoutMs, baudRate }: Wait): number => longestExchangeMs(settings, LONG_EXCHANGE_BYTES, timeoutMs, baudRate);
  const own: Wait = { timeoutMs: settings.timeoutMs, baudRate: settings.baudRate };
  return (settings.stations ?? [])
    .map((station) => ({ timeoutMs: station.timeoutMs ?? own.timeoutMs, baudRate: station.baudRate ?? own.baudRate, station }))
    .reduce<Wait>((slowest, each) => (lengthOf(each) > lengthOf(slowest) ? each : slowest), own);
}

/** The shortest watchdog time that survives an unanswered exchange of so many bytes, and the `connectDelay` of a reconnect after it. */
export function leastTripAfterMs(
  settings: BusSettings,
  { timeoutMs, baudRate } = slowestWait(settings),
  bytes = LONG_EXCHANGE_BYTES,
): number {
  const unfedMs = longestExchangeMs(settings, bytes, timeoutMs, baudRate) + settings.connectDelayMs + feedsMs(settings);
  return (Math.floor(unfedMs / SAFE_SHARE / TRIP_STEP_MS) + 1) * TRIP_STEP_MS;
}
