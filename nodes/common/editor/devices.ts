// A bus's list of devices as the editor holds it, deployed or not.
import type { Model } from "../../../src/catalog/types";
import { readAddress, stationKey, type Protocol, type Station } from "../../../src/protocol/address";
import { FITTED, KIND, NAME } from "../../bus/devices/row";
import { editNode } from "./edits";
import type { EditorNode } from "./red";
import { isEnv, parsed, readByRule, recordsIn } from "./saved-values";

/** A row as it is saved. Its keys are `ROW_KEYS`. */
export type DeviceRow = Readonly<Record<string, unknown>>;

/** What can be told of a row. A value is absent if it is wrong, or if a variable gives it. */
export interface ListedDevice {
  /** Its place in the list, from 0. */
  readonly row: number;
  readonly saved: DeviceRow;
  readonly name?: string;
  readonly address?: number;
  readonly protocol?: Protocol;
  readonly model?: Model;
  readonly mapId?: string;
  /** Also true where a variable decides. */
  readonly fitted: boolean;
}

function describe(saved: DeviceRow, row: number): ListedDevice {
  const name = isEnv(saved.name) ? undefined : parsed(() => readByRule(NAME, saved.name));
  const kind = isEnv(saved.model) ? undefined : parsed(() => readByRule(KIND, saved.model));
  const fitted = parsed(() => readByRule(FITTED, saved.fitted)) !== false;
  return { row, saved, name, address: readAddress(saved.address), ...kind, fitted };
}

export class DeviceList {
  /** Nothing if a variable gives the list, or if it is no list of rows. */
  readonly rows: readonly DeviceRow[] | undefined;
  readonly all: readonly ListedDevice[];
  readonly names: readonly string[];
  /** Whether variables give names, or the whole list, so that the deploy may know a name that is not among `names`. */
  readonly hasUnknownNames: boolean;
  private readonly byName = new Map<string, ListedDevice>();
  private readonly byStation = new Map<number, ListedDevice>();

  constructor(readonly saved: unknown) {
    this.rows = recordsIn(saved);
    this.all = (this.rows ?? []).map(describe);
    // Of several rows at one station, the fitted one counts.
    for (const device of this.all.toSorted((a, b) => Number(a.fitted) - Number(b.fitted))) {
      const { name, protocol, address } = device;
      if (name !== undefined) this.byName.set(name, device);
      if (protocol && address !== undefined) this.byStation.set(stationKey({ protocol, address }), device);
    }
    this.names = [...this.byName.keys()];
    this.hasUnknownNames = this.rows ? this.rows.some(({ name }) => isEnv(name)) : isEnv(saved);
  }

  named(name: unknown): ListedDevice | undefined {
    return typeof name === "string" ? this.byName.get(name.trim()) : undefined;
  }

  at(station: Station): ListedDevice | undefined {
    return this.byStation.get(stationKey(station));
  }
}

const NO_DEVICES = new DeviceList([]);
/** Each label and check of each node asks, so a list is read once. An edit replaces a bus's `devices`, and never changes it. */
const lists = new WeakMap<EditorNode, DeviceList>();

export function deviceList(bus: EditorNode | null | undefined): DeviceList {
  if (!bus) return NO_DEVICES;
  const known = lists.get(bus);
  const list = known && known.saved === bus.devices ? known : new DeviceList(bus.devices);
  lists.set(bus, list);
  return list;
}

/** Nothing if a variable gives the list, or if it is no list of rows. It must then be left as it is. */
export const deviceRows = (bus: EditorNode): readonly DeviceRow[] | undefined => recordsIn(bus.devices);

/** Replaces the rows, as one step that can be undone. No node follows a name that is changed in this way. */
export function editDevices(bus: EditorNode, rows: readonly DeviceRow[]): void {
  // A copy lacks the marks by which the bus's dialog tells a rename.
  editNode(bus, { devices: structuredClone(rows) });
}
