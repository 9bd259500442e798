// Reads a bus's list of devices, for the deploy and the dialog. A bad row is set aside with its error, and stops no other.
import { DconError, textOf } from "../../../src/errors";
import { Devices, type BadRow, type Device } from "../../../src/modules/devices";
import { PROTOCOLS, showAddress, stationKey, type Station } from "../../../src/protocol/address";
import type { BusSettings } from "../../../src/protocol/bus-settings";
import { quote, t, type Text } from "../../../src/text";
import { isRecord, keysOf, refuse, setting } from "../../../src/values";
import { ADDRESS } from "../../common/fields/module";
import type { Fields, Rule } from "../../common/fields/rule";
import { FITTED, KIND, NAME, readRow, ROW_KEYS, type ParseKeep } from "./row";

/** A row as it is saved, and the means to read its keys. */
export interface SavedRow {
  readonly saved: unknown;
  readonly fields: Fields;
}

/** What could be read of a row. `station` is there if the row is surely a fitted device's at that station. */
export interface Reading extends Omit<BadRow, "error"> {
  readonly station: Station | undefined;
  device?: Device;
  problem?: Text;
}

export function rowError({ row, name }: Pick<BadRow, "row" | "name">, problem: Text): DconError {
  const which = name === undefined ? t`Row ${row + 1}` : t`Row ${row + 1} (${quote(name)})`;
  return new DconError("BAD_CONFIG", t`${which} of the bus's devices: ${problem}`);
}

function orNothing<T>(fields: Fields, rule: Rule<T>): T | undefined {
  try {
    return fields.get(rule);
  } catch {
    return undefined;
  }
}

function checkKeys(saved: unknown): void {
  if (!isRecord(saved)) throw refuse(setting("the row"), saved, t`an object with any of ${ROW_KEYS.join(", ")}`);
  const stranger = keysOf(saved, setting("the row")).find((key) => !ROW_KEYS.some((each) => each === key));
  if (stranger !== undefined) throw new DconError("BAD_CONFIG", t`${quote(stranger)} is not one of the keys ${ROW_KEYS.join(", ")}`);
}

function read({ saved, fields }: SavedRow, row: number, bus: BusSettings, parseKeep: ParseKeep): Reading {
  const [address, kind] = [orNothing(fields, ADDRESS), orNothing(fields, KIND)];
  const stations = address === undefined ? [] : (kind ? [kind.protocol] : PROTOCOLS).map((protocol) => ({ protocol, address }));
  const station = kind && orNothing(fields, FITTED) !== false ? stations[0] : undefined;
  const reading = { row, name: orNothing(fields, NAME), stations, station };
  try {
    checkKeys(saved);
    return { ...reading, device: readRow(fields, row, bus, parseKeep) };
  } catch (error) {
    return { ...reading, problem: textOf(error) };
  }
}

/** Neither of two rows with one key can be trusted, so both get the `problem`. */
function refuseTwins(readings: readonly Reading[], keyOf: (reading: Reading) => unknown, problem: (twin: Reading) => Text): void {
  const firsts = new Map<unknown, Reading>();
  for (const reading of readings) {
    const key = keyOf(reading);
    const first = key === undefined ? undefined : firsts.get(key);
    if (!first) firsts.set(key, reading);
    else [first.problem, reading.problem] = [first.problem ?? problem(reading), reading.problem ?? problem(first)];
  }
}

export function readRows(rows: readonly SavedRow[], bus: BusSettings, parseKeep: ParseKeep): Reading[] {
  const readings = rows.map((row, index) => read(row, index, bus, parseKeep));
  refuseTwins(
    readings,
    ({ name }) => name,
    ({ row }) => t`name is that of row ${row + 1} too`,
  );
  refuseTwins(
    readings,
    ({ station }) => station && stationKey(station),
    ({ row, station }) => t`address ${showAddress(station?.address ?? 0)} is that of row ${row + 1} too, and both are fitted`,
  );
  return readings;
}

export function readDevices(rows: readonly SavedRow[], bus: BusSettings, parseKeep: ParseKeep): Devices {
  const readings = readRows(rows, bus, parseKeep);
  return new Devices(
    readings.flatMap(({ device, problem }) => (device && !problem ? device : [])),
    readings.flatMap(({ row, name, stations, problem }) =>
      problem ? { row, name, stations, error: rowError({ row, name }, problem) } : [],
    ),
  );
}
