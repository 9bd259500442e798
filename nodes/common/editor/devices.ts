// A bus's list of devices as the editor holds it, deployed or not.
import type { Model } from "../../../src/catalog/types";
import { readAddress, type Protocol, type Station } from "../../../src/protocol/address";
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
  readonly all: readonly ListedDevice[];
  readonly names: readonly string[];
  /** Whether variables give names, or the whole list, so that the deploy may know a name that is not among `names`. */
  readonly hasUnknownNames: boolean;

  constructor(readonly saved: unknown) {
    const rows = recordsIn(saved);
    this.all = (rows ?? []).map(describe);
    this.names = [...new Set(this.all.flatMap(({ name }) => name ?? []))];
    this.hasUnknownNames = rows ? rows.some(({ name }) => isEnv(name)) : isEnv(saved);
  }

  named(name: unknown): ListedDevice | undefined {
    return typeof name === "string" ? this.all.find((device) => device.name === name.trim()) : undefined;
  }

  /** Of several rows at one station, the fitted one counts. */
  at({ protocol, address }: Station): ListedDevice | undefined {
    const here = this.all.filter((device) => device.protocol === protocol && device.address === address);
    return here.find(({ fitted }) => fitted) ?? here.at(-1);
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
  editNode(bus, { devices: rows });
}
