import type { Model } from "../../catalog/types";
import type { Parser } from "../../values";
import type { Format } from "../analog/fields";
import type { ModuleTurn } from "../../modules/turn";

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
  /** Leaves out what cannot be read. */
  read(turn: ModuleTurn): Promise<Changes>;
  /** `wanted` holds the changes on top of what was `read`. */
  write(turn: ModuleTurn, wanted: Settings, before: Changes): Promise<unknown>;
}

export function same(a: unknown, b: unknown): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}
