import { capability } from "../../src/dialects/capabilities";
import type { WatchdogStatus } from "../../src/dialects/readings";
import { readStoredValues, storeValues, type StoredStatus } from "../../src/features/watchdog/stored-values";
import { operateWatchdog } from "../../src/features/watchdog/watchdog";
import type { Got, Handle } from "../../src/modules/handle";
import { defineNode } from "../common/runtime/define-node";
import { moduleTarget } from "../common/runtime/target";
import { followOthers, keep, presenter } from "./arming";
import { AUTO_RESET, MODE, operationRule, TRIP_AFTER, type Operation } from "./fields";
import { warnOfRunningOut } from "./running-out";

export = defineNode("dcon-watchdog", {
  selfStarting: (settings) => settings.get(MODE) !== "manual",
  setup(context) {
    const { settings, network } = context;
    const target = moduleTarget(context);
    const mode = settings.get(MODE);
    const operation = settings.dynamic(operationRule(mode));
    const tripAfterMs = settings.get(TRIP_AFTER);
    const autoReset = settings.get(AUTO_RESET);
    const present = presenter();
    const arming =
      mode === "manual" ? undefined : keep(context, target, { tripAfterMs, autoReset, heartbeat: mode === "heartbeat" }, present);
    const shown = arming ? undefined : warnOfRunningOut(context);
    const follow = shown && followOthers(context, target, shown);

    async function operate(handle: Handle, chosen: Operation, payload: unknown): Promise<Got<WatchdogStatus | StoredStatus>> {
      if (chosen === "read-values") return readStoredValues(handle);
      if (chosen === "store-safe" || chosen === "store-power-on")
        return storeValues(handle, chosen === "store-safe" ? "safe" : "powerOn", payload);
      if (chosen === "feed") {
        const known = handle.knownModel;
        if (known) capability(handle.module, known, "watchdog");
        await network.feeder.feed(arming);
      }
      return operateWatchdog(handle, chosen === "feed" ? "watch" : chosen, tripAfterMs);
    }

    return async (msg) => {
      const handle = target(msg);
      follow?.(handle.module);
      const got = await operate(handle, operation.get(msg), msg.payload);
      if (!context.owner.closed) shown?.(got.value);
      return present(got, handle.module.station.address, true);
    };
  },
});
