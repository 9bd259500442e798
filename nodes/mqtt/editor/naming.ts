// The node's fields name a signal as `pump/RL1`, so they follow a rename of the device, and one of the point in its map.
import { keyOf, splitKey } from "../../../src/mqtt/topics";
import { isRecord } from "../../../src/values";
import { deviceList } from "../../common/editor/devices";
import { configNodes, RED, type EditorNode } from "../../common/editor/red";
import { asName, asNames, editFor, inJson, type Edit, type Naming, type Rename } from "../../common/editor/renames";

export const TYPE = "dcon-mqtt";

/** The fields that are a list of such keys, or an object by them. */
export const KEYED_FIELDS = ["labels", "writable", "omit", "deadbands"] as const;

function renameKey(key: string, change: (device: string, label: string) => string): string {
  const [device, label] = splitKey(key);
  const changed = change(device, label);
  return label === "" || changed === keyOf(device, label) ? key : changed;
}

export const withNewDevice =
  (rename: Rename): Rename =>
  (key) =>
    renameKey(key, (device, label) => keyOf(rename(device), label));

export const asKeys: Naming = (value, rename) => asNames(value, withNewDevice(rename));

export const asScaleRows: Naming = (value, rename) => {
  if (!Array.isArray(value)) return inJson(value, (json) => (Array.isArray(json) ? asScaleRows(json, rename) : json));
  return value.map((row: unknown) => (isRecord(row) ? { ...row, channel: asName(row.channel, withNewDevice(rename)) } : row));
};

/** Passes the points of this map through `rename`, for each device of the bus that has the map. */
export function withNewPoints(value: unknown, busId: unknown, mapId: string, rename: Rename): unknown {
  const devices = deviceList(RED.nodes.node(String(busId)));
  return asNames(value, (key) =>
    renameKey(key, (device, label) => keyOf(device, devices.named(device)?.mapId === mapId ? rename(label) : label)),
  );
}

export function pointEdits(map: EditorNode, rename: Rename): Edit[] {
  const nodes = configNodes("dcon-bus").flatMap((bus) => (bus.users ?? []).filter(({ type }) => type === TYPE));
  return nodes.flatMap((node) =>
    editFor(
      node,
      KEYED_FIELDS.map((field) => [field, withNewPoints(node[field], node.bus, map.id, rename)]),
    ),
  );
}
