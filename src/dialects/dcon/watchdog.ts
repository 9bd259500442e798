import { has } from "../../catalog/lookup";
import { hex } from "../../protocol/address";
import { dconBroadcast, order, query, type Command } from "../../protocol/dcon-request";
import type { Broadcast } from "../../protocol/request";
import { t } from "../../text";
import type { HostWatchdog } from "../dialect";
import { TRIP_STEP_MS, type WatchdogFlags } from "../readings";

const TRIPPED_BIT = 0x04;
const ARMED_BIT = 0x80;

export const READ_TRIP_STATUS: Command<WatchdogFlags> = {
  ...query("~0", t`read the watchdog's status`, /^([0-9A-F]{2})$/, (digits) => {
    const status = parseInt(digits, 16);
    return { tripped: (status & TRIPPED_BIT) !== 0, armed: (status & ARMED_BIT) !== 0 };
  }),
  describe: ({ tripped }) => (tripped ? t`the watchdog has tripped` : t`the watchdog has not tripped`),
};

const READ_TRIP_TIME = query("~2", t`read the watchdog's time`, /^([01]?)([0-9A-F]{2})$/, (enabled, tenths) => ({
  enabled: enabled === "" ? null : enabled === "1",
  tripAfter: parseInt(tenths, 16) * TRIP_STEP_MS,
}));

export const feedBroadcast = (checksum: boolean): Broadcast => dconBroadcast("~**", checksum, t`feed the watchdogs`);

export const HOST_WATCHDOG: HostWatchdog = {
  /** The trip flag is read last: a trip disarms, and one that came between the two reads must not pass for a module that needs arming. */
  async read(turn, ofTrip) {
    const { enabled, tripAfter } = await turn.dcon(READ_TRIP_TIME);
    const flags = ofTrip ?? (await turn.dcon(READ_TRIP_STATUS));
    const { armed, tripped } = flags;
    return { status: { enabled: enabled ?? (armed || (has(turn.model, "armed-bit") ? false : null)), tripped, tripAfter }, flags };
  },
  readFlags: (turn) => turn.dcon(READ_TRIP_STATUS),
  set(turn, enabled, tripAfterMs) {
    const what = enabled ? t`arm the watchdog for ${tripAfterMs} ms` : t`disarm the watchdog`;
    return turn.dcon(order(`~3${Number(enabled)}${hex(Math.max(1, tripAfterMs / TRIP_STEP_MS))}`, what));
  },
  reset: (turn) => turn.dcon(order("~1", t`reset the watchdog`)),
};
