// A card's row in the bus's list as the editor holds it, which may be ahead of the running bus.
import { same } from "../../../src/dialects/settings";
import { stationKey, type Station } from "../../../src/protocol/address";
import { RED, type EditorNode } from "../../../nodes/common/editor";
import { deviceList, deviceRows, editDevices, type DeviceRow, type ListedDevice } from "../../../nodes/common/editor/devices";
import { isOnLockedFlow } from "../../../nodes/common/editor/edits";
import { describedBy } from "../../../nodes/common/editor/known";
import { isEnv, recordsIn } from "../../../nodes/common/editor/saved-values";
import type { ModuleCard } from "../../contract";
import { say } from "../ui";

export function deployedRows(busId: string): readonly DeviceRow[] {
  return recordsIn(RED.nodes.originalFlow()?.find(({ id }) => id === busId)?.devices) ?? [];
}

const deployedRow = (busId: string, { device }: ModuleCard): DeviceRow | undefined =>
  device ? deployedRows(busId)[device.row] : undefined;

/** Only the running bus knows which address a variable gives, so such a row is found by the deployed one. */
export function rowOf(busId: string, module: ModuleCard): ListedDevice | undefined {
  const variable = [deployedRow(busId, module)?.address].find(isEnv);
  const isAtAddress = ({ address, saved }: ListedDevice): boolean =>
    address === module.address || (variable !== undefined && saved.address === variable);
  const rows = deviceList(RED.nodes.node(busId)).all.filter(
    (row) => (row.protocol ?? module.protocol) === module.protocol && isAtAddress(row),
  );
  return rows.find(({ fitted }) => fitted) ?? rows.at(-1);
}

export const nameIn = (busId: string, module: ModuleCard): string | undefined =>
  rowOf(busId, module)?.name ?? module.device?.name ?? undefined;

export function awaitsDeploy(busId: string, module: ModuleCard): boolean {
  const row = rowOf(busId, module);
  return row !== undefined && !same(row.saved, deployedRow(busId, module));
}

/** The nodes in the editor that are set to this module, by its name or by its number. */
export function nodesOn(busId: string, module: ModuleCard): EditorNode[] {
  const name = rowOf(busId, module)?.saved.name;
  const isOnIt = (node: EditorNode): boolean =>
    (name !== undefined && node.address === name) || describedBy(node).some((each) => stationKey(each) === stationKey(module));
  return (RED.nodes.node(busId)?.users ?? []).filter(isOnIt);
}

/** Whether it is in a simulator's own list of modules. A deploy then gives it its factory settings, whatever its row says. */
export function isResetByDeploy(busId: string, station: Station): boolean {
  const bus = RED.nodes.node(busId);
  const modules = bus?.transport === "simulator" ? (recordsIn(bus.modules) ?? []) : [];
  return modules.flatMap(describedBy).some((each) => stationKey(each) === stationKey(station));
}

/** The bus and its rows. Throws a sentence for the user if they cannot be changed. */
export function editableList(busId: string): { bus: EditorNode; rows: readonly DeviceRow[] } {
  const bus = RED.nodes.node(busId);
  if (!bus) throw new Error(say("add.noBus"));
  if (isOnLockedFlow(bus)) throw new Error(say("use.locked"));
  const rows = deviceRows(bus);
  if (!rows) throw new Error(say("device.noList"));
  return { bus, rows };
}

/** Throws a sentence for the user unless these keys of the row can be changed. */
export function requireEditable(busId: string, { saved }: ListedDevice, keys: readonly string[]): void {
  editableList(busId);
  const variable = keys.map((key) => saved[key]).find(isEnv);
  if (variable) throw new Error(say("device.variable", { variable }));
}

/** A key whose value is `undefined` is taken out. */
export const withValues = (saved: DeviceRow, values: DeviceRow): DeviceRow =>
  Object.fromEntries(Object.entries({ ...saved, ...values }).filter(([, value]) => value !== undefined));

/** As one step that can be undone. Gives whether the row has changed. */
export function changeRow(busId: string, row: ListedDevice, values: DeviceRow): boolean {
  requireEditable(busId, row, Object.keys(values));
  const { bus, rows } = editableList(busId);
  const changed = withValues(row.saved, values);
  if (same(changed, row.saved)) return false;
  editDevices(
    bus,
    rows.map((each, index) => (index === row.row ? changed : each)),
  );
  return true;
}
