import type { Bus } from "../../../src/bus";
import { UNANSWERED, type ErrorCode } from "../../../src/errors";
import type { Station } from "../../../src/protocol/address";

/** Whether the line is past the cause of a failure that has this code and came at that time. */
export function hasPassed(code: ErrorCode | undefined, at: number, bus: Bus, station: Station | undefined): boolean {
  if (code === "QUEUE_FULL" || code === "EXPIRED") return bus.waiting === 0;
  if (!UNANSWERED.some((each) => each === code)) return false;
  const health = station && bus.station(station);
  return health !== undefined && health.isAnswering && health.heardAt > at;
}
