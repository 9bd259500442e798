// The models that several vendors sell under one number. Sources: the Link-Max and ICDAM manuals, and for
// ICP DAS's output labels the table of #AABBDD in its I-7000 DIO manual (B1.2, pp. 30-31).
import { celsius, codesOf, from, HIGH_LEVEL, LOW_LEVEL, span } from "../type-codes";
import type { AnalogInputSpec, DigitalSpec, Feature, ModelRow, RangeTable, Vendor } from "../types";

const PT100 = [celsius("Pt100", -100, 100), celsius("Pt100", 0, 100), celsius("Pt100", 0, 200), celsius("Pt100", 0, 600)];
export const PT100_RANGES = from(0x20, ...PT100, ...PT100);
export const VOLTAGE_RANGES: RangeTable = { ...HIGH_LEVEL, "1A": { ...span(0, 20, "mA"), unsigned: true } };

export const BASE: readonly Feature[] = ["name", "rename", "watchdog"];
export const VOLTAGE: readonly Feature[] = [...BASE, "filter", "calibration"];
const THERMO: readonly Feature[] = [...VOLTAGE, "cold-junction", "reset-status"];
export const THERMOCOUPLE_TYPES = "0E 0F 10 11 12 13 14 15 16 17 18".split(" ");
export const THERMO_TYPES = [...codesOf(LOW_LEVEL), ...THERMOCOUPLE_TYPES];
const THERMO_INPUT: AnalogInputSpec = { channels: 8, types: THERMO_TYPES, cjcOffset: { step: 0.01, limit: 0x1000 } };
const LM_ICP: readonly Vendor[] = ["link-max", "icp-das"];

/**
 * Link-Max's page on `%` asks for INIT mode for every change on the modules of its analog manual. Its chapter on INIT asks for that
 * only for the line settings.
 */
export const LM_ANALOG: ModelRow["vendorFeatures"] = { "link-max": ["init-for-configure"] };

type Labels = Pick<DigitalSpec, "labels" | "assumedLabels">;
export const IN1_RL1 = { inputs: "IN1", outputs: "RL1" };
const RELAYS: Labels = { assumedLabels: IN1_RL1 };
export const ICP_RELAYS: Labels = { ...RELAYS, labels: { "icp-das": { outputs: "RL1" } } };
const icpOutputs = (outputs: string): Labels => ({ labels: { "icp-das": { outputs } } });

export function digital(name: string, inputs: number, outputs: number, labels?: Labels, more?: Partial<ModelRow>): ModelRow {
  return {
    name,
    aliases: [`${name}D`],
    vendors: ["link-max", "icdam", "icp-das"],
    digital: { inputs, outputs, commands: "at", ...labels },
    source: "manual",
    ...more,
    features: [...BASE, "reset-status", "sample", ...(inputs > 0 ? (["counter", "latch"] as const) : []), ...(more?.features ?? [])],
  };
}

function like7011(name: string, ...features: Feature[]): ModelRow {
  return {
    name,
    vendors: LM_ICP,
    digital: { inputs: 1, outputs: 2, commands: "alarm", labels: { "link-max": { outputs: "DO0" } } },
    analogIn: { ...THERMO_INPUT, channels: 1, diagnosis: { "icp-das": "one-is-open" } },
    features: [...THERMO, "alarm", "event-counter", ...features],
    vendorFeatures: LM_ANALOG,
    source: "manual",
  };
}

export function like7018(name: string, vendors: readonly Vendor[], types = THERMO_TYPES): ModelRow {
  return {
    name,
    vendors,
    analogIn: { ...THERMO_INPUT, types },
    features: [...THERMO, "channel-mask"],
    vendorFeatures: LM_ANALOG,
    source: "manual",
  };
}

export const SERIES_7000: readonly ModelRow[] = [
  digital("7041", 14, 0),
  digital("7042", 0, 13, icpOutputs("DO0")),
  digital("7043", 0, 16, icpOutputs("DO0")),
  digital("7044", 4, 8, icpOutputs("DO1")),
  digital("7050", 7, 8, icpOutputs("DO0")),
  digital("7052", 8, 0),
  digital("7053", 16, 0),
  digital("7060", 4, 4, { ...RELAYS, labels: { ...ICP_RELAYS.labels, "link-max": IN1_RL1, icdam: IN1_RL1 } }),
  digital("7065", 4, 5, ICP_RELAYS, { aliases: ["7065D", "7065A", "7065AD", "7065B", "7065BD"] }),
  digital("7066", 0, 7, ICP_RELAYS),
  digital("7067", 0, 7, ICP_RELAYS),
  digital("7068", 0, 8, RELAYS, { source: "inferred" }),
  like7011("7011"),
  like7011("7011D", "display"),
  // ICP DAS sells a 7018R and a 7018BL as well, so these names do not tell the vendor.
  ...["7018", "7018R", "7018BL"].map((name) => like7018(name, LM_ICP)),
];
