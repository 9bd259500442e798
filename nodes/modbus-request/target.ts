// Which unit a message is for: the payload's `unitid`, or else the node's address.
import { DconError } from "../../src/errors";
import type { WriteTarget } from "../../src/features/failed-writes";
import { t } from "../../src/text";
import { ADDRESS } from "../common/fields/module";
import type { Context } from "../common/runtime/context";
import type { Dynamic, Message, Settings } from "../common/runtime/settings";
import { unitTarget, type Target } from "../common/runtime/target";
import { orNothing } from "../common/runtime/write-target";
import { DEFAULT_ADDRESS } from "./fields";
import { fieldOf, mayWrite, readPayload, refuseMisspelt } from "./payload";

/** A `unitid` that is there but empty is an error. Taking the node's address for it could send a write to the wrong unit. */
function unitIn(msg: Message, own: (msg: Message) => number | undefined): number {
  const payload = readPayload(msg.payload);
  if ("unitid" in payload) return ADDRESS.parse(payload.unitid, fieldOf("unitid"));
  refuseMisspelt(payload, "unitid");
  const address = own(msg);
  if (address === undefined) throw new DconError("BAD_INPUT", t`msg.payload has no unitid, and no address is set. Give one of them`);
  return address;
}

export function requestTarget(context: Context): Target {
  const own = context.settings.dynamic(DEFAULT_ADDRESS);
  const unit: Dynamic<number> = { get: (msg = {}) => unitIn(msg, own.get) };
  return unitTarget(context, unit);
}

export function requestWrite(settings: Settings, msg: Message): WriteTarget | undefined {
  if (!mayWrite(orNothing(() => readPayload(msg.payload)) ?? {})) return undefined;
  return { protocol: "modbus", address: orNothing(() => unitIn(msg, () => settings.dynamic(DEFAULT_ADDRESS).get(msg))) };
}
