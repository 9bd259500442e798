// What the deploy would refuse in a bus's list of devices.
import { DconError } from "../../../src/errors";
import { DEFAULT_SETTINGS, type BusSettings, type ListedStation } from "../../../src/protocol/bus-settings";
import { mediumOf, SERIAL } from "../../../src/protocol/medium";
import { t, type Text } from "../../../src/text";
import { isBlank } from "../../../src/values";
import { readRows, type Reading } from "../../bus/devices/list";
import { MISSING_MAP, SCOPED_MAP } from "../../bus/devices/misfit";
import { ANY_UNIT, FITTED, ROW_KEYS } from "../../bus/devices/row";
import { BAUD_RATE, TRANSPORT } from "../../bus/fields";
import type { Fields } from "../fields/rule";
import { deviceList, type DeviceRow } from "./devices";
import { RED, translate, type EditorNode } from "./red";
import { isEnv, parsed, readByRule } from "./saved-values";

export interface RowProblem {
  /** Absent if the row has a key that is unknown. */
  readonly key: string | undefined;
  readonly text: Text;
}

/** The bus's fields that decide what a row may hold. */
export type Line = Readonly<Record<string, unknown>>;

/** Where a variable decides, the line is taken for a serial one, on which a row may have any baud rate. */
function settingsOf(line: Line): BusSettings {
  const medium = mediumOf(parsed(() => readByRule(TRANSPORT, line.transport)) ?? "serial");
  const baudRate = parsed(() => readByRule(BAUD_RATE, line.baudRate));
  if (baudRate !== undefined) return { ...DEFAULT_SETTINGS, medium, baudRate };
  return { ...DEFAULT_SETTINGS, medium: medium.name === "gateway" ? SERIAL : medium };
}

/** A variable has no value until the flow runs, so one that passes stands in for it. A row that may be anywhere clashes with no other. */
function withStandIns(row: DeviceRow): DeviceRow {
  const known = Object.entries(row).map(([key, value]) => [key, isEnv(value) && key !== "name" ? "" : value]);
  const isUnplaced =
    [row.address, row.model, row.fitted].some(isEnv) && parsed(() => readByRule(FITTED, isEnv(row.fitted) || row.fitted)) !== undefined;
  return {
    ...Object.fromEntries(known),
    ...(isEnv(row.address) && { address: 1 }),
    ...(isEnv(row.model) && { model: ANY_UNIT, keep: "" }),
    ...(isUnplaced && { fitted: false }),
  };
}

const fieldsOf = (row: DeviceRow): Fields => ({
  get(rule) {
    if (!isBlank(row[rule.key]) || rule.fallback !== undefined) return readByRule(rule, row[rule.key]);
    throw new DconError("BAD_CONFIG", t`${rule.key} is not set. ${translate(`reason.${rule.reason("")[0]}`)}`);
  },
});

/** Every check of every node asks, and an edit replaces the rows. */
const readings = new WeakMap<readonly DeviceRow[], { readonly line: string; readonly all: readonly Reading[] }>();

function readingsOf(rows: readonly DeviceRow[], bus: Line): readonly Reading[] {
  const line = JSON.stringify([bus.transport, bus.baudRate]);
  if (readings.get(rows)?.line !== line) {
    const saved = rows.map(withStandIns).map((row) => ({ saved: row, fields: fieldsOf(row) }));
    // What each model can keep is known to its dialect, which is not part of the editor. So the deploy checks those values.
    readings.set(rows, { line, all: readRows(saved, settingsOf(bus), () => ({})) });
  }
  return readings.get(rows)?.all ?? [];
}

/** A map is disabled on purpose, so that is no problem here. */
function problemOfMap(id: string | undefined): Text | undefined {
  if (id === undefined) return undefined;
  const map = RED.nodes.node(id);
  return map?.type !== "dcon-modbus-map" ? MISSING_MAP : map.z ? SCOPED_MAP : undefined;
}

export function problemOfRow(rows: readonly DeviceRow[], index: number, bus: Line): RowProblem | undefined {
  const { problem, device } = readingsOf(rows, bus)[index] ?? {};
  const text = problem ?? problemOfMap(device?.mapId);
  // Each sentence about a key starts with that key.
  return text && { key: ROW_KEYS.find((key) => text.render().startsWith(`${key} `)), text };
}

/** Whether bad rows are all that is wrong with a bus. It then serves its other devices. */
export function hasOnlyBadRows(bus: EditorNode): boolean {
  const { rows = [] } = deviceList(bus);
  const { length } = Array.isArray(bus.validationErrors) ? bus.validationErrors : [];
  return length === 1 && rows.some((_, index) => problemOfRow(rows, index, bus));
}

/** The devices that are surely on the line, with those of their own settings that no variable gives. */
export function fittedStations(bus: EditorNode): (ListedStation & { readonly row: number })[] {
  const { rows = [], all } = deviceList(bus);
  const isFitted = (row: number): boolean => all[row]?.fitted === true && !isEnv(rows[row]?.fitted);
  return readingsOf(rows, bus).flatMap(({ device, problem, row }) => (device && !problem && isFitted(row) ? device : []));
}
