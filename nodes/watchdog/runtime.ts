import { capability } from "../../src/dialects/capabilities";
import { LONGEST_TRIP_MS, TRIP_STEP_MS } from "../../src/dialects/readings";
import { readStoredValues, storeValues } from "../../src/features/watchdog/stored-values";
import { operateWatchdog } from "../../src/features/watchdog/watchdog";
import { defineNode } from "../common/flow-node";
import { moduleTarget } from "../common/target";
import { followOthers, keep, presenter } from "./arming";

const MODES = ["auto", "heartbeat", "manual"] as const;
const OPERATIONS = ["status", "feed", "reset", "enable", "disable", "read-values", "store-safe", "store-power-on"] as const;

export = defineNode("dcon-watchdog", {
  selfStarting: (settings) => settings.choice("mode", MODES) !== "manual",
  setup(context) {
    const { settings, network } = context;
    const target = moduleTarget(context);
    const mode = settings.choice("mode", MODES);
    const operation = settings.operation(OPERATIONS, mode === "heartbeat" ? "feed" : "status");
    // The module counts in tenths of a second. Rounding up means that it never trips sooner than was asked.
    const tripAfterMs = Math.ceil(settings.integer("tripAfter", TRIP_STEP_MS, LONGEST_TRIP_MS, 5000) / TRIP_STEP_MS) * TRIP_STEP_MS;
    const autoReset = settings.boolean("autoReset");
    const present = presenter();
    const arming =
      mode === "manual" ? undefined : keep(context, target, { tripAfterMs, autoReset, heartbeat: mode === "heartbeat" }, present);
    const follow = arming ? undefined : followOthers(context, target);

    return async (msg) => {
      const handle = target(msg);
      follow?.(handle.module);
      const { address } = handle.module.station;
      const chosen = operation.get(msg);
      if (chosen === "read-values") return present(await readStoredValues(handle), address, true);
      if (chosen === "store-safe" || chosen === "store-power-on") {
        return present(await storeValues(handle, chosen === "store-safe" ? "safe" : "powerOn", msg.payload), address, true);
      }
      if (chosen === "feed") {
        const known = handle.knownModel;
        if (known) capability(handle.module, known, "watchdog");
        await network.feeder.feed(arming);
      }
      return present(await operateWatchdog(handle, chosen === "feed" ? "watch" : chosen, tripAfterMs), address, true);
    };
  },
});
