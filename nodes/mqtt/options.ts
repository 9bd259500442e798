import type { BoxOptions } from "../../src/mqtt/options";
import { Topics } from "../../src/mqtt/topics";
import type { Settings } from "../common/runtime/settings";
import * as fields from "./fields";

export function readOptions(settings: Settings): BoxOptions {
  settings.refuseEmptyCell(fields.SCALE.key);
  return {
    topics: new Topics(settings.get(fields.TOPIC)),
    ...fields.signalSettings(settings),
    devices: settings.get(fields.DEVICES),
    intervalMs: settings.get(fields.INTERVAL),
    intervals: new Map(settings.get(fields.INTERVALS)),
    deadband: settings.get(fields.DEADBAND),
    requireTime: settings.get(fields.REQUIRE_TIME),
    bridged: settings.get(fields.BRIDGED),
    format: settings.get(fields.FORMAT),
    discoveryPrefix: settings.get(fields.DISCOVERY) ? settings.get(fields.DISCOVERY_PREFIX) : undefined,
  };
}
