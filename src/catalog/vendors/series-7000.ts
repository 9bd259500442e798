// The models that several vendors sell under one number. Sources: the Link-Max and ICDAM manuals.
import { codesOf, LOW_LEVEL } from "../type-codes";
import type { AnalogInputSpec, DigitalSpec, Feature, ModelRow, Vendor } from "../types";

export const BASE: readonly Feature[] = ["name", "rename", "watchdog"];
export const VOLTAGE: readonly Feature[] = [...BASE, "filter", "calibration"];
const THERMO: readonly Feature[] = [...VOLTAGE, "cold-junction", "reset-status"];
export const THERMOCOUPLE_TYPES = "0E 0F 10 11 12 13 14 15 16 17 18".split(" ");
export const THERMO_TYPES = [...codesOf(LOW_LEVEL), ...THERMOCOUPLE_TYPES];
const THERMO_INPUT: AnalogInputSpec = { channels: 8, types: THERMO_TYPES, cjcOffset: { step: 0.01, limit: 0x1000 } };
const LM_ICP: readonly Vendor[] = ["link-max", "icp-das"];

export function digital(name: string, inputs: number, outputs: number, labels: DigitalSpec["labels"], more?: Partial<ModelRow>): ModelRow {
  return {
    name,
    aliases: [`${name}D`],
    vendors: ["link-max", "icdam", "icp-das"],
    digital: { inputs, outputs, commands: "at", labels },
    source: "manual",
    ...more,
    features: [...BASE, "reset-status", "sample", ...(inputs > 0 ? (["counter", "latch"] as const) : []), ...(more?.features ?? [])],
  };
}

function like7011(name: string, ...features: Feature[]): ModelRow {
  return {
    name,
    vendors: LM_ICP,
    digital: { inputs: 1, outputs: 2, commands: "alarm", labels: "zero" },
    analogIn: { ...THERMO_INPUT, channels: 1, diagnosis: { "icp-das": "one-is-open" } },
    features: [...THERMO, "alarm", "event-counter", ...features],
    source: "manual",
  };
}

export function like7018(name: string, vendors: readonly Vendor[], types = THERMO_TYPES): ModelRow {
  return { name, vendors, analogIn: { ...THERMO_INPUT, types }, features: [...THERMO, "channel-mask"], source: "manual" };
}

export const SERIES_7000: readonly ModelRow[] = [
  digital("7041", 14, 0, "zero"),
  digital("7042", 0, 13, "zero"),
  digital("7043", 0, 16, "zero"),
  digital("7044", 4, 8, "zero"),
  digital("7050", 7, 8, "zero"),
  digital("7052", 8, 0, "zero"),
  digital("7053", 16, 0, "zero"),
  digital("7060", 4, 4, "relay"),
  digital("7065", 4, 5, "relay", { aliases: ["7065D", "7065A", "7065AD", "7065B", "7065BD"] }),
  digital("7066", 0, 7, "relay"),
  digital("7067", 0, 7, "relay"),
  digital("7068", 0, 8, "relay", { source: "inferred" }),
  like7011("7011"),
  like7011("7011D", "display"),
  // ICP DAS sells a 7018R and a 7018BL as well, so these names do not tell the vendor.
  ...["7018", "7018R", "7018BL"].map((name) => like7018(name, LM_ICP)),
];
