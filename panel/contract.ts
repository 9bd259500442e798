// What the routes answer and the panel reads. Types only, so that the browser's bundle takes nothing from the server.
import type { Imported, Outline, Question } from "../src/maps/import/contract";
import type { BusStatistics, ModuleState, ModuleStatistics, TrafficEntry, UserGroup } from "../src/bus";
import type { Range } from "../src/catalog/ranges";
import type { DigitalState, OutputValues, StoredValues, WatchdogStatus } from "../src/dialects/readings";
import type { Description, SettingKey } from "../src/dialects/settings";
import type { AnalogReading } from "../src/features/analog/read";
import type { Spared } from "../src/features/discovery/discovery";
import type { StageKind } from "../src/features/discovery/plan";
import type { Difference } from "../src/features/kept/compare";
import type { PointReading } from "../src/features/points/read";
import type { Point, TableName } from "../src/maps/types";
import type { Keep } from "../src/modules/devices";
import type { Station } from "../src/protocol/address";
import type { Medium } from "../src/protocol/medium";
import type { HighLatency } from "../src/transport/transport";
import type { LineSettings } from "./line-settings";

export interface Problem {
  /** Absent for a failure that is not one of the driver's. */
  readonly code?: string;
  readonly message: string;
}

/** Both come with status 200: a module that is silent is an everyday answer, and a browser logs every other status as an error. */
export type Answer<T> = { readonly value: T } | { readonly error: Problem };

export interface KnownModule extends Station {
  readonly model: string | null;
  readonly name: string | null;
  readonly state: ModuleState;
  /** Its name in the bus's list of devices. */
  readonly listedAs?: string;
}

/**
 * What a scan or a change of settings has shown of a station:
 * - `here`, `elsewhere`: a module, on the bus's settings or on others.
 * - `assumed`: it has acknowledged other settings, and has not been heard on them.
 * - `outdated`: it was found before the bus's settings changed, and not on the new ones.
 * - `missing`: nothing answered.
 * - `unsettled`: a change was cut short, and may have moved it.
 */
export type Finding = "here" | "elsewhere" | "assumed" | "outdated" | "missing" | "unsettled";

/** What the deployed list of devices says of a card's station, and how the module there compares. */
export interface ListedDevice {
  /** `null` for a bad row without a usable name. */
  readonly name: string | null;
  /** Its place in the list, from 0. */
  readonly row: number;
  readonly fitted: boolean;
  /** Why the row cannot be used. */
  readonly problem?: Problem;
  /** `null` if it keeps no settings. */
  readonly keep: Keep | null;
  /** What the last check found, and `null` before the first. */
  readonly differences: readonly Difference[] | null;
  /** The differences as a sentence. */
  readonly mismatch?: Problem;
}

/** The settings that a change on a card has set, as a row's `keep` has them. */
export interface KeptAnswer {
  readonly kept?: Keep;
}

export interface Backup {
  /** The model that the settings were read as. `null` if the module tells none. */
  readonly model: string | null;
  readonly keep: Keep;
}

export interface ModuleCard extends KnownModule {
  readonly device: ListedDevice | null;
  /** What the bus asks this address with: the device's own settings, or else the bus's. */
  readonly line: LineSettings;
  /** `retries` is 0 for this address, as for a unit whose registers clear on reading. */
  readonly readsOnce: boolean;
  /** It goes with the module to a new address, and is another for the next module at this one. */
  readonly id: string;
  /** `null` also if the module has answered since. */
  readonly finding: Finding | null;
  /** Whole seconds since its last reply to a flow or a card. */
  readonly heardAgo: number | null;
  readonly firmware: string | null;
  readonly scanned: boolean;
  /** A scan has found it on the settings that the bus has. */
  readonly foundHere: boolean;
  readonly statistics: ModuleStatistics | null;
  /** Line settings, other than `line`, at which a scan found this address. */
  readonly elsewhere: LineSettings[];
  /** The ids of the map in its row, and of those that running points nodes use on it. */
  readonly maps: string[];
}

export interface DeployedMap {
  readonly id: string;
  readonly name: string;
  /** Changes whenever the map starts anew. */
  readonly revision: string;
}

export type ListedPoint = Pick<Point, "name" | "table" | "start" | "unit">;

export type LivePoint = Pick<Point, "name" | "unit"> & Pick<PointReading, "value" | "quality">;

export interface Registers {
  readonly table: TableName;
  /** The offset on the wire. */
  readonly start: number;
  /** Registers as unsigned numbers, or bits as 0 and 1. */
  readonly values: number[];
}

export interface ScanStatus {
  readonly state: "none" | "running" | "done" | "cancelled" | "interrupted" | "failed";
  readonly done: number;
  readonly total: number;
  readonly found: number;
  readonly garbled: readonly Station[];
  readonly problem?: Problem;
  /** What a discovery has yet to try, or had when it ended, and how long that takes. */
  readonly untried: readonly { readonly kind: StageKind; readonly seconds: number }[];
  /** What this scan does not try at all. */
  readonly leftOut: readonly LeftOut[];
}

export type LeftOut = "addresses" | "dcon" | "modbus" | "checksum" | "rates" | "gatewayRates" | Spared;

export interface BusStatus extends Pick<BusStatistics, "link" | "load" | "overloaded"> {
  /** Changes whenever the bus starts anew. */
  readonly epoch: string;
  readonly linkProblem?: Problem;
  readonly highLatency?: HighLatency;
  /** The modules that did not answer their last frame. */
  readonly unanswering: readonly Station[];
  /** Empty unless the line is overloaded. */
  readonly userGroups: readonly UserGroup[];
  readonly medium: Medium["name"];
  readonly baudRate: number;
  readonly checksum: boolean;
  readonly simulated: boolean;
  readonly scan: ScanStatus;
  readonly modules: ModuleCard[];
  /** The unit whose card stands for a device that answers to every unit number. */
  readonly anyUnit?: number;
  readonly maps: DeployedMap[];
  /** The bus's own `retries` is 0. A listed device may differ. */
  readonly readsOnce: boolean;
}

export interface Frame extends Pick<TrafficEntry, "id" | "kind" | "station"> {
  /** Milliseconds since 1970. */
  readonly time: number;
  readonly text: string;
  readonly meaning: string;
}

export interface TrafficPage {
  readonly epoch: string;
  readonly frames: Frame[];
}

export interface TrafficFile {
  readonly name: string;
  readonly text: string;
}

/** The first channel's range, if its type is known, and each channel's own. */
export interface OutputRanges extends Partial<Range> {
  readonly ranges: (Range | null)[];
}

export interface Quantity {
  readonly value: number;
  /** `null` for a count, and for a type that is not known. */
  readonly unit: string | null;
}

export interface LiveParts {
  digital: DigitalState;
  analogIn: AnalogReading[];
  analogOut: OutputRanges;
  analogReadBack: Quantity[];
  counters: number[];
  wideCounters: Quantity[];
  watchdog: WatchdogStatus;
}

export interface Live {
  readonly model: string;
  /** Those that were asked for and that the model has. */
  readonly parts: { [K in keyof LiveParts]?: Answer<LiveParts[K]> };
}

export interface ModuleSettings {
  readonly description: Description;
  /** What can be set, in the driver's order. */
  readonly keys: SettingKey[];
  readonly baudRates: number[];
}

export interface Configured extends KeptAnswer {
  readonly description: Description;
  /** Where the module answers now. */
  readonly station: Station;
  readonly restartRequired: boolean;
  /** The changes that the module has acknowledged, but that were not read back. */
  readonly unconfirmed: SettingKey[];
}

export interface Stored extends StoredValues, KeptAnswer {
  readonly outputs: OutputValues;
  /** Of analog outputs. */
  readonly units?: (string | null)[];
}

/** `needs` names what the request must add, because the file leaves it open. */
export type ImportAnswer = { readonly value: Imported } | { readonly error: Problem & Outline & { readonly needs?: readonly Question[] } };
