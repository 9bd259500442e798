import { checkOrder, type AlarmRequest } from "../../src/features/analog/alarm";
import { setting } from "../../src/values";
import type { Settings } from "../common/runtime/settings";
import { HIGH_LIMIT, LOW_LIMIT, MODE } from "./fields";

/** The mode and the limits that the node is set to. Nothing if all are blank: each message then brings its own. */
export function savedAlarm(settings: Settings): AlarmRequest | undefined {
  const changes = { mode: settings.get(MODE), lowLimit: settings.get(LOW_LIMIT), highLimit: settings.get(HIGH_LIMIT) };
  if (Object.values(changes).every((value) => value === undefined)) return undefined;
  const request = { ...changes, fieldOf: setting };
  checkOrder(request);
  return request;
}
