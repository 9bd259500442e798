// A setting that is changed on a card is changed in the device's row too, or the next deploy would lose the device or stop it.
import { readAddress } from "../../../src/protocol/address";
import { isRecord } from "../../../src/values";
import { KEEP } from "../../../nodes/bus/devices/row";
import { RED } from "../../../nodes/common/editor";
import { deviceList, type DeviceRow, type ListedDevice } from "../../../nodes/common/editor/devices";
import { modelNamed } from "../../../nodes/common/editor/known";
import { parsed, readByRule } from "../../../nodes/common/editor/saved-values";
import type { Configured, KeptAnswer, ModuleCard } from "../../contract";
import type { Ask } from "../api";
import { editedSettings } from "../bus-settings";
import type { CardHost } from "../card-host";
import { messageOf, say, toast } from "../ui";
import { changeRow, isResetByDeploy, requireEditable, rowOf } from "./rows";
import { setByFlows } from "./set-by-flows";

type Changes = Readonly<Record<string, unknown>>;
type Outcome = KeptAnswer & Partial<Configured>;

const LINE_KEYS = ["address", "baudRate", "checksum"];

/** The row that is to follow the module's changes, if any. */
export const followingRow = (busId: string, module: ModuleCard): ListedDevice | undefined =>
  isResetByDeploy(busId, module) ? undefined : rowOf(busId, module);

/** Throws a sentence for the user if the row could not follow, so that the module is left as it is. */
function requireFollowing(busId: string, module: ModuleCard, row: ListedDevice, changes: Changes): void {
  const keys = Object.keys(changes).flatMap((key) => (LINE_KEYS.includes(key) ? key : row.saved.keep ? "keep" : []));
  if (keys.length > 0) requireEditable(busId, row, keys);
  const address = readAddress(changes.address);
  const other = address === undefined ? undefined : deviceList(RED.nodes.node(busId)).at({ protocol: module.protocol, address });
  if (other?.fitted && other.row !== row.row) throw new Error(say("device.addressTaken", { name: String(other.saved.name) }));
}

/** A setting that equals the bus's is left to the bus. Behind a gateway, so is the baud rate. */
function lineValues({ api, status }: CardHost, changes: Changes, { description }: Outcome): DeviceRow {
  if (!status || !description) return {};
  const bus = editedSettings(api.id, status);
  const { address, baudRate, checksum } = description;
  return {
    ...("address" in changes && address !== undefined && { address: String(address) }),
    ...("baudRate" in changes && status.medium === "serial" && { baudRate: baudRate === bus.baudRate ? undefined : baudRate }),
    ...("checksum" in changes && { checksum: checksum === bus.checksum ? undefined : checksum }),
  };
}

function keptValues(busId: string, module: ModuleCard, { saved }: ListedDevice, { kept = {} }: Outcome): DeviceRow {
  const keep = parsed(() => readByRule(KEEP, saved.keep));
  if (!keep || Object.keys(kept).length === 0) return {};
  const leftOut = setByFlows(busId, module, Object.keys(kept)).filter((key) => !(key in keep));
  return { keep: { ...keep, ...Object.fromEntries(Object.entries(kept).filter(([key]) => !leftOut.includes(key))) } };
}

function follow(host: CardHost, module: ModuleCard, changes: Changes, outcome: Outcome): void {
  const busId = host.api.id;
  const row = followingRow(busId, module);
  if (!row) return;
  const { name, model } = outcome.description ?? {};
  // Under its new name, its model is no longer detected.
  const isUntold = "name" in changes && row.protocol === "dcon" && !row.model && model && !modelNamed(name);
  const values = { ...lineValues(host, changes, outcome), ...keptValues(busId, module, row, outcome), ...(isUntold && { model }) };
  if (!changeRow(busId, row, values)) return;
  const hasMoved = LINE_KEYS.some((key) => key in values);
  toast(say(hasMoved ? "device.moved" : "device.followed", { name: row.name ?? module.device?.name ?? "" }), "warning");
}

/** As `ask`, but the module's row follows what the requests change. */
export function withRowFollowing(host: CardHost, module: ModuleCard, ask: Ask): Ask {
  return async <T>(action: string, body: { changes?: unknown; kind?: unknown } = {}): Promise<T> => {
    if (action !== "configure" && action !== "store") return ask<T>(action, body);
    const changes = isRecord(body.changes) ? body.changes : { [String(body.kind)]: true };
    const row = followingRow(host.api.id, module);
    if (row) requireFollowing(host.api.id, module, row, changes);
    host.altered.add(module.id);
    const outcome = await ask<T & Outcome>(action, body);
    try {
      follow(host, module, changes, outcome);
    } catch (error) {
      // The module has changed all the same, and its card must show that.
      toast(say("device.notFollowed", { reason: messageOf(error) }), "error");
    }
    return outcome;
  };
}
