import type { Model } from "../catalog/types";
import type { Clock } from "../clock";
import type { Request } from "../protocol/request";
import type { Parser } from "../values";
import type { Format } from "./readings";
import type { DialectTurn } from "./turn";

export const REMOTE_MODES = ["normal", "remote-all", "remote-single", "report"] as const;
export const LED_CONTROLS = ["module", "host"] as const;
export const COUNTER_EDGES = ["falling", "rising"] as const;
export const FILTERS = [60, 50] as const;

/** All that can be configured on any model. */
export interface Settings {
  name: string;
  address: number;
  baudRate: number;
  checksum: boolean;
  counterEdge: (typeof COUNTER_EDGES)[number];
  format: Format;
  filter: (typeof FILTERS)[number];
  type: string;
  channelTypes: string[];
  enabledChannels: boolean[];
  cjcOffset: number;
  commWatchdog: number;
  ledControl: (typeof LED_CONTROLS)[number];
  remoteMode: (typeof REMOTE_MODES)[number];
  repeats: number;
  remoteTarget: number;
  repeatInterval: number;
  pulseTimes: number[];
}

export type SettingKey = keyof Settings;
export type Changes = Partial<Settings>;

/** A parser for each setting that a model has. */
export type Parsers = { readonly [K in SettingKey]?: Parser<Settings[K]> };

/** Settings that one command reads and one writes. */
export interface Group {
  /** Empty for a model that has none of them. */
  parsers(model: Model): Parsers;
  /** `Setup.describe` already reads these settings, so a description need not read the group. */
  readonly described?: boolean;
  /** Leaves out what cannot be read. */
  read(turn: DialectTurn): Promise<Changes>;
  /** `wanted` holds the changes on top of what was `read`. */
  write(turn: DialectTurn, wanted: Settings, before: Changes): Promise<unknown>;
}

export type Description = Omit<Changes, "name" | "checksum"> & {
  readonly name: string | null;
  readonly model: string | null;
  readonly firmware: string | null;
  /** `null` for Modbus. */
  readonly checksum?: boolean | null;
};

/** Sends a request to an address that may be empty, and gives undefined for silence. Other work may use the line between two calls. */
export type Search = <T>(request: Request<T>) => Promise<T | undefined>;

/** Where a module answers after a change. */
export interface Located {
  readonly address: number;
  readonly restartRequired: boolean;
  /** Changes that the module took but cannot show. */
  readonly unconfirmed?: Changes;
  /** What it showed of itself when it was found. */
  readonly shown?: Changes;
  /** A new address at which it did not answer. It is only taken to be at its old one, so a silence there leaves both open. */
  readonly sought?: number;
}

/** A change that may alter how the module is reached: checked, but not yet sent. */
export interface LineChange {
  /** If it gives the module a new address: a read that anything already there would answer. */
  readonly target?: Request<unknown>;
  /** The module may be out of reach from then on, or for a while. */
  readonly cutsOff: boolean;
  /** Sends the change, and gives a function that finds the module again. */
  send(): Promise<(search: Search, clock: Clock) => Promise<Located>>;
}

export interface Setup {
  /** Every setting that the model has. */
  readonly parsers: Parsers;
  /** In the order of writing. */
  readonly groups: readonly Group[];
  /** The name, the firmware, and the settings that are in no group. */
  describe(turn: DialectTurn): Promise<Omit<Description, "model">>;
  /** The settings in `describe` alone, for a check that is made often. Absent where that would save nothing. */
  readUngrouped?(turn: DialectTurn): Promise<Changes>;
  /** With a command that means the same to every model, or `null` if it tells none. Unless it `isNeeded`, one silence means that. */
  readName?(turn: DialectTurn, isNeeded: boolean): Promise<string | null>;
  /** `first` prepares the change that is sent before the groups, and `last` the one after them. Both give undefined if there is none. */
  first(turn: DialectTurn, changes: Changes): Promise<LineChange | undefined>;
  last?(turn: DialectTurn, changes: Changes, present: Description): Promise<LineChange | undefined>;
}

export function same(a: unknown, b: unknown): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}
