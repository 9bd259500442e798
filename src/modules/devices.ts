// A bus's list says what should be on its line. It imports nothing of Node.js, so the editor uses it too.
import type { Model } from "../catalog/types";
import type { OutputValues } from "../dialects/readings";
import type { Changes } from "../dialects/settings";
import { DconError } from "../errors";
import { showAddress, stationKey, type Station } from "../protocol/address";
import type { ListedStation } from "../protocol/bus-settings";
import { quote, t } from "../text";

/** The settings that a device must have. */
export type Keep = Omit<Changes, "address" | "baudRate" | "checksum" | "cjcOffset"> & { safe?: OutputValues; powerOn?: OutputValues };
export type KeptKey = keyof Keep;

export interface Device extends ListedStation {
  readonly name: string;
  /** Its place in the list, from 0. */
  readonly row: number;
  /** Absent for a DCON module whose model is detected, and for a Modbus unit of no known model. */
  readonly model?: Model;
  readonly mapId?: string;
  readonly fitted: boolean;
  readonly keep?: Keep;
}

/** A row that cannot be used, with as much of it as could be read. */
export interface BadRow {
  readonly row: number;
  readonly name: string | undefined;
  /** Those that it may be meant for: none if its address is wrong, and one for each protocol if its model is. */
  readonly stations: readonly Station[];
  readonly error: DconError;
}

export class NotFitted extends DconError {
  constructor(readonly device: Device) {
    const who = t`${quote(device.name)}, at address ${showAddress(device.address)},`;
    super("NOT_FITTED", t`${who} is marked as not fitted in the bus's list of devices, so nothing is sent to it`);
  }
}

/** One bus's list of devices. Several rows may share a station, as long as only one of them is fitted. */
export class Devices {
  readonly fitted: readonly Device[];
  private readonly byName = new Map<string, Device | BadRow>();
  private readonly byStation = new Map<number, Device | BadRow>();

  constructor(
    readonly all: readonly Device[] = [],
    readonly bad: readonly BadRow[] = [],
  ) {
    this.fitted = all.filter(({ fitted }) => fitted);
    // Of the rows at one station, the last one here counts.
    for (const row of [...all.filter(({ fitted }) => !fitted), ...bad, ...this.fitted]) {
      if (row.name !== undefined) this.byName.set(row.name, row);
      for (const station of "error" in row ? row.stations : [row]) this.byStation.set(stationKey(station), row);
    }
  }

  get isEmpty(): boolean {
    return this.all.length + this.bad.length === 0;
  }

  /** Those of bad rows too. */
  get names(): string[] {
    return [...this.byName.keys()];
  }

  has(name: string): boolean {
    return this.byName.has(name);
  }

  /** The row that counts for this name or station, whatever its state. */
  rowFor(which: string | Station): Device | BadRow | undefined {
    return typeof which === "string" ? this.byName.get(which) : this.byStation.get(stationKey(which));
  }

  /** The fitted device at this station, if the list has one. */
  at(station: Station): Device | undefined {
    const row = this.rowFor(station);
    return row && !("error" in row) && row.fitted ? row : undefined;
  }

  isNotFitted(station: Station): boolean {
    const row = this.rowFor(station);
    return row !== undefined && !("error" in row) && !row.fitted;
  }

  /** The device, if the list has it. Throws if its row is bad, or if it is not fitted. */
  require(which: string | Station): Device | undefined {
    const row = this.rowFor(which);
    if (row && "error" in row) throw row.error;
    if (row && !row.fitted) throw new NotFitted(row);
    return row;
  }
}
