import { leastTripAfterMs, slowestWait } from "../../../src/features/watchdog/least-trip-time";
import { busSettings } from "../../bus/settings";
import { unless } from "../../common/editor/checks";
import { fittedStations } from "../../common/editor/device-problems";
import { parsed, readByRule } from "../../common/editor/draft";
import { RED } from "../../common/editor/red";
import type { Check } from "../../common/editor/spec";
import { TRIP_AFTER } from "../fields";

/**
 * A node that arms at the deploy is refused if one unanswered request could keep the line until the watchdog trips. The check
 * is left to the deploy while a variable gives the mode or one of the bus's times.
 */
export const outlastsAnExchange: Check = (value, draft) => {
  const bus = RED.nodes.node(draft.text("bus"));
  const settings = bus && parsed(() => busSettings({ get: (rule) => readByRule(rule, bus[rule.key]) }));
  const tripAfterMs = parsed(() => readByRule(TRIP_AFTER, value));
  if (!settings || tripAfterMs === undefined || !draft.is("mode", "auto", "heartbeat")) return undefined;
  const stations = fittedStations(bus);
  const wait = slowestWait({ ...settings, stations });
  const least = leastTripAfterMs({ ...settings, stations }, wait);
  const slowest = stations.find((station) => station === wait.station);
  return unless(tripAfterMs >= least, slowest ? "leastTripOfRow" : "leastTrip", { least, row: (slowest?.row ?? 0) + 1 });
};
