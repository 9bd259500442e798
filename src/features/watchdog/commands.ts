import { has } from "../../catalog/lookup";
import type { Model } from "../../catalog/types";
import { hex } from "../../protocol/address";
import { order, query, type Command } from "../../protocol/dcon-request";
import { t } from "../../text";
import type { Module } from "../../modules/module";
import { requireFeature } from "../../modules/handle";
import type { ModuleTurn } from "../../modules/turn";

export interface WatchdogStatus {
  /** `null` where the module cannot say. */
  readonly enabled: boolean | null;
  readonly tripped: boolean;
  readonly tripAfter: number;
}

export const TRIP_STEP_MS = 100;
export const LONGEST_TRIP_MS = 255 * TRIP_STEP_MS;

const TRIPPED_BIT = 0x04;
const ARMED_BIT = 0x80;

export const requireWatchdog = (module: Module, model: Model): void => requireFeature(module, model, t`host watchdog`, "watchdog");

export const READ_TRIP_STATUS: Command<{ tripped: boolean; armed: boolean }> = {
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

export const RESET_TRIP = order("~1", t`reset the watchdog`);

/** Writes the module's EEPROM. */
export function setWatchdog(enabled: boolean, tripAfterMs: number): Command<true> {
  const what = enabled ? t`arm the watchdog for ${tripAfterMs} ms` : t`disarm the watchdog`;
  return order(`~3${Number(enabled)}${hex(Math.max(1, tripAfterMs / TRIP_STEP_MS))}`, what);
}

/** The trip flag is read last: a trip disarms, and one that came between the two reads must not pass for a module that needs arming. */
export async function readStatus(turn: ModuleTurn): Promise<WatchdogStatus> {
  requireWatchdog(turn.module, turn.model);
  await turn.verify();
  const { enabled, tripAfter } = await turn.dcon(READ_TRIP_TIME);
  const { tripped, armed } = await turn.dcon(READ_TRIP_STATUS);
  return { enabled: enabled ?? (armed || (has(turn.model, "armed-bit") ? false : null)), tripped, tripAfter };
}
