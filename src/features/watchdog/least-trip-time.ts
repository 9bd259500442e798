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
import { longestExchangeMs, wireMs } from "../../protocol/timing";

/** A command and an eight-channel analog reply. */
export const LONG_EXCHANGE_BYTES = 72;
/** A module's clock and ours may disagree. The rest also covers the carriage return that goes before a feed after Modbus traffic. */
const SAFE_SHARE = 0.9;

/** The longest that may pass between two feeds of a watchdog with this time. */
export function longestUnfedMs(settings: BusSettings, tripAfterMs: number): number {
  return tripAfterMs * SAFE_SHARE - wireMs(settings, feedBytes(settings.checksum));
}

/** The shortest watchdog time that survives an unanswered exchange of so many bytes, and the `connectDelay` of a reconnect after it. */
export function leastTripAfterMs(settings: BusSettings, timeoutMs = settings.timeoutMs, bytes = LONG_EXCHANGE_BYTES): number {
  const unfedMs = longestExchangeMs(settings, bytes, timeoutMs) + settings.connectDelayMs + wireMs(settings, feedBytes(settings.checksum));
  return (Math.floor(unfedMs / SAFE_SHARE / TRIP_STEP_MS) + 1) * TRIP_STEP_MS;
}
