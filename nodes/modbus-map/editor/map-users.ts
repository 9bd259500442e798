// Which map a points node uses. Node-RED knows only of those that name it themselves, not of those that take it from a device's row.
import { readAddress } from "../../../src/protocol/address";
import { isBlank } from "../../../src/values";
import { deviceList } from "../../common/editor/devices";
import { NEW_CONFIG, RED, type EditorNode } from "../../common/editor/red";
import { isEnv } from "../../common/editor/saved-values";
import { isMsg } from "../../common/fields/rule";

/** The id of the node's own map, or else of its device's. Where a message or a variable gives the address, the list must have just one. */
export function mapIdOf(valueOf: (field: "map" | "bus" | "address") => unknown): string | undefined {
  const [own, address] = [valueOf("map"), valueOf("address")];
  if (!isBlank(own) && own !== NEW_CONFIG) return String(own);
  const devices = deviceList(RED.nodes.node(String(valueOf("bus"))));
  if (isMsg(address) || isEnv(address)) {
    const [only, another] = new Set(devices.all.flatMap(({ mapId }) => mapId ?? []));
    return another === undefined ? only : undefined;
  }
  const number = readAddress(address);
  return (number === undefined ? devices.named(address) : devices.at({ protocol: "modbus", address: number }))?.mapId;
}

export function pointsNodesOn(map: EditorNode): EditorNode[] {
  return RED.nodes.filterNodes({ type: "dcon-modbus-points" }).filter((node) => mapIdOf((field) => node[field]) === map.id);
}
