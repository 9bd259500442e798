import { ALARM_MODES } from "../../src/dialects/readings";
import { checkOrder, type AlarmRequest } from "../../src/features/analog/alarm";
import { parseChoice, parseQuantity, setting, type Parser } from "../../src/values";
import type { Settings } from "../common/runtime/settings";

/** The mode and the limits that the node is set to. Nothing if all are blank: each message then brings its own. */
export function savedAlarm(settings: Settings): AlarmRequest | undefined {
  function optional<T>(key: string, parse: Parser<T>): T | undefined {
    // Taken for blank, it would start the alarms on an old limit.
    settings.refuseEmptyVariable(key);
    return settings.isBlank(key) ? undefined : settings.get(key, parse);
  }
  const changes = {
    mode: optional("mode", (value, field) => parseChoice(value, field, ALARM_MODES)),
    lowLimit: optional("lowLimit", parseQuantity),
    highLimit: optional("highLimit", parseQuantity),
  };
  if (Object.values(changes).every((value) => value === undefined)) return undefined;
  const request = { ...changes, fieldOf: setting };
  checkOrder(request);
  return request;
}
