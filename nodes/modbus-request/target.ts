// Which unit a message is for: the payload's `unitid`, or else the node's address.
import { DconError } from "../../src/errors";
import type { WriteTarget } from "../../src/features/failed-writes";
import type { Devices } from "../../src/modules/devices";
import { t } from "../../src/text";
import { ADDRESS, orDeviceName } from "../common/fields/module";
import { optional, type Rule } from "../common/fields/rule";
import type { Context } from "../common/runtime/context";
import type { Dynamic, Message, Settings } from "../common/runtime/settings";
import { unitTarget, type Target } from "../common/runtime/target";
import { orNothing, stationFor } from "../common/runtime/write-target";
import { fieldOf, mayWrite, readPayload, refuseMisspelt } from "./payload";

/** A `unitid` that is there but empty is an error. Taking the node's address for it could send a write to the wrong unit. */
function unitIn(msg: Message, rule: Rule<string | number>, own: Dynamic<string | number | undefined>): string | number {
  const payload = readPayload(msg.payload);
  if ("unitid" in payload) return rule.parse(payload.unitid, fieldOf("unitid"));
  refuseMisspelt(payload, "unitid");
  const address = own.get(msg);
  if (address === undefined) throw new DconError("BAD_INPUT", t`msg.payload has no unitid, and no address is set. Give one of them`);
  return address;
}

export function requestTarget(context: Context): Target {
  return unitTarget(context, (rule) => {
    const own = context.settings.dynamic(optional(rule));
    return { get: (msg = {}) => unitIn(msg, rule, own) };
  });
}

export function requestWrite(settings: Settings, msg: Message, devices: Devices): WriteTarget | undefined {
  if (!mayWrite(orNothing(() => readPayload(msg.payload)) ?? {})) return undefined;
  const rule = orDeviceName(ADDRESS, devices.names);
  const own = { get: () => settings.dynamic(optional(rule)).get(msg) };
  return stationFor(
    orNothing(() => unitIn(msg, rule, own)),
    "modbus",
    devices,
  );
}
