import { LONGEST_TRIP_MS, requireWatchdog, TRIP_STEP_MS } from "../../src/modules/watchdog/commands";
import { readStoredValues, storeValues } from "../../src/modules/watchdog/stored-values";
import { operateWatchdog } from "../../src/modules/watchdog/watchdog";
import { defineNode } from "../common/flow-node";
import { moduleTarget } from "../common/target";
import { keep, presenter } from "./keeper";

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
    const keeper =
      mode === "manual" ? undefined : keep(context, target, { tripAfterMs, autoReset, heartbeat: mode === "heartbeat" }, present);

    return async (msg) => {
      const module = target(msg);
      const { address } = module.device.station;
      const chosen = operation.get(msg);
      if (chosen === "read-values") return present(await readStoredValues(module), address, true);
      if (chosen === "store-safe" || chosen === "store-power-on") {
        return present(await storeValues(module, chosen === "store-safe" ? "safe" : "powerOn", msg.payload), address, true);
      }
      if (chosen === "feed") {
        const known = module.knownModel;
        if (known) requireWatchdog(module.device, known);
        await network.feeder.feed(keeper);
      }
      return present(await operateWatchdog(module, chosen === "feed" ? "status" : chosen, tripAfterMs), address, true);
    };
  },
});
