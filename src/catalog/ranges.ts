import type { Vendor } from "./types";

export type Unit = "mV" | "V" | "mA" | "°C";

export interface Range {
  readonly low: number;
  readonly high: number;
  readonly unit: Unit;
  /** A thermocouple's letter, or `Pt100`. */
  readonly sensor?: string;
  /** Hex and percent run from `low` to `high`, not from zero to full scale. */
  readonly unsigned?: true;
}

const around = (limit: number, unit: Unit): Range => ({ low: -limit, high: limit, unit });
const pt100 = (low: number, high: number): Range => ({ low, high, unit: "°C", sensor: "Pt100" });

/** Type codes that mean the same to every vendor. */
const COMMON: Readonly<Record<string, Range>> = {
  "00": around(15, "mV"),
  "01": around(50, "mV"),
  "02": around(100, "mV"),
  "03": around(500, "mV"),
  "04": around(1, "V"),
  "05": around(2.5, "V"),
  "06": around(20, "mA"),
  "07": { low: 4, high: 20, unit: "mA", unsigned: true },
  "08": around(10, "V"),
  "09": around(5, "V"),
  "0A": around(1, "V"),
  "0B": around(500, "mV"),
  "0C": around(150, "mV"),
  "0D": around(20, "mA"),
  "1A": { low: 0, high: 20, unit: "mA", unsigned: true },
  "20": pt100(-100, 100),
  "21": pt100(0, 100),
  "22": pt100(0, 200),
  "23": pt100(0, 600),
  "24": pt100(-100, 100),
  "25": pt100(0, 100),
  "26": pt100(0, 200),
  "27": pt100(0, 600),
  "30": { low: 0, high: 20, unit: "mA" },
  "31": { low: 4, high: 20, unit: "mA" },
  "32": { low: 0, high: 10, unit: "V" },
  "33": around(10, "V"),
  "34": { low: 0, high: 5, unit: "V" },
  "35": around(5, "V"),
};

type Span = readonly [low: number, high: number];

const THERMOCOUPLES: Readonly<Record<string, { sensor: string } & Partial<Record<Vendor, Span>>>> = {
  "0E": { sensor: "J", "link-max": [-200, 1100], "icp-das": [-210, 760], adam: [0, 760] },
  "0F": { sensor: "K", "link-max": [-250, 1400], "icp-das": [-270, 1372], adam: [0, 1370] },
  "10": { sensor: "T", "link-max": [-250, 400], "icp-das": [-270, 400], adam: [-100, 400] },
  "11": { sensor: "E", "link-max": [-250, 900], "icp-das": [-270, 1000], adam: [0, 1000] },
  "12": { sensor: "R", "link-max": [0, 1750], "icp-das": [0, 1768], adam: [500, 1750] },
  "13": { sensor: "S", "link-max": [0, 1750], "icp-das": [0, 1768], adam: [500, 1750] },
  "14": { sensor: "B", "link-max": [0, 1800], "icp-das": [0, 1820], adam: [500, 1800] },
  "15": { sensor: "N", "link-max": [-250, 1300], "icp-das": [-270, 1300] },
  "16": { sensor: "C", "link-max": [0, 2320], "icp-das": [0, 2320] },
  "17": { sensor: "L", "link-max": [-200, 800], "icp-das": [-200, 800] },
  "18": { sensor: "M", "link-max": [-200, 100], "icp-das": [-200, 100] },
};

export const DIGITAL_TYPE = "40";

export function rangeOf(type: string, vendor: Vendor): Range | undefined {
  const thermocouple = THERMOCOUPLES[type];
  const span = thermocouple?.[vendor];
  return thermocouple && span ? { low: span[0], high: span[1], unit: "°C", sensor: thermocouple.sensor } : COMMON[type];
}

export function fullScale({ low, high }: Range): number {
  return Math.max(Math.abs(low), Math.abs(high));
}

/** The type code of a thermocouple letter. */
export function thermocoupleType(letter: string): string | undefined {
  return Object.keys(THERMOCOUPLES).find((type) => THERMOCOUPLES[type]?.sensor === letter);
}

/** A type in a few characters, the same in every language: `K`, `±15 mV`, `4…20 mA`, `Pt100 0…200 °C`. */
export function showType(type: string): string {
  const range = COMMON[type];
  if (!range) return THERMOCOUPLES[type]?.sensor ?? type;
  const span = range.low === -range.high ? `±${range.high}` : `${range.low}…${range.high}`;
  return `${range.sensor ?? ""} ${span} ${range.unit}`.trim();
}

const codes = (list: string): readonly string[] => list.split(" ");

export const TYPES = {
  lowLevel: codes("00 01 02 03 04 05 06"),
  highLevel: codes("07 08 09 0A 0B 0C 0D 1A"),
  thermocouple: codes("0E 0F 10 11 12 13 14 15 16 17 18"),
  adamThermocouple: codes("0E 0F 10 11 12 13 14"),
  rtd: codes("20 21 22 23 24 25 26 27"),
  output: codes("30 31 32 33 34 35"),
} as const;
