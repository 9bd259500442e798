import { TYPES } from "./ranges";
import type { AnalogInputSpec, DigitalSpec, Feature, ModelRow, Vendor } from "./types";

const ICP: readonly Vendor[] = ["icp-das"];
const LM: readonly Vendor[] = ["link-max"];
const LM_ICP: readonly Vendor[] = ["link-max", "icp-das"];
const ALL_7000: readonly Vendor[] = ["link-max", "icdam", "icp-das"];

const BASE_7000: readonly Feature[] = ["name", "rename", "watchdog"];
const VOLTAGE_7000: readonly Feature[] = [...BASE_7000, "filter", "calibration"];
const THERMO_7000: readonly Feature[] = [...VOLTAGE_7000, "cold-junction", "reset-status"];

const THERMO_TYPES = [...TYPES.lowLevel, ...TYPES.thermocouple];
const ADAM_THERMO_TYPES = [...TYPES.lowLevel, "07", ...TYPES.adamThermocouple];
const CJC_HUNDREDTHS = { step: 0.01, limit: 0x1000 };

type More = Partial<ModelRow>;

function digital7000(name: string, inputs: number, outputs: number, labels: DigitalSpec["labels"], more: More = {}): ModelRow {
  const features: Feature[] = [...BASE_7000, "reset-status", "sample", ...(inputs > 0 ? (["counter", "latch"] as const) : [])];
  return {
    name,
    aliases: [`${name}D`],
    vendors: ALL_7000,
    digital: { inputs, outputs, commands: "at", labels },
    source: "manual",
    ...more,
    features: [...features, ...(more.features ?? [])],
  };
}

function digitalAdam(name: string, inputs: number, outputs: number, labels: DigitalSpec["labels"]): ModelRow {
  const digital: DigitalSpec = { inputs, outputs, commands: "plain", labels };
  return { name, vendors: ["adam"], digital, features: ["name", "reset-status", "sample"], source: "family" };
}

function lm7011(name: string, features: readonly Feature[]): ModelRow {
  return {
    name,
    vendors: LM_ICP,
    digital: { inputs: 1, outputs: 2, commands: "alarm", labels: "zero" },
    analogIn: { channels: 1, types: THERMO_TYPES, cjcOffset: CJC_HUNDREDTHS, diagnosis: { "icp-das": "one-is-open" } },
    features: [...THERMO_7000, "alarm", "event-counter", ...features],
    source: "manual",
  };
}

function lm7018(name: string, vendors: readonly Vendor[], types = THERMO_TYPES): ModelRow {
  const analogIn: AnalogInputSpec = { channels: 8, types, cjcOffset: CJC_HUNDREDTHS };
  return { name, vendors, analogIn, features: [...THERMO_7000, "channel-mask"], source: "manual" };
}

function analogIcp(name: string, channels: number, types: readonly string[], features: readonly Feature[], more: More = {}): ModelRow {
  return { name, vendors: ICP, analogIn: { channels, types }, features, source: "family", ...more };
}

function analogAdam(name: string, types: readonly string[], features: readonly Feature[], aliases?: string[]): ModelRow {
  const diagnosis = features.includes("channel-types") ? ({ adam: "fault-mask" } as const) : undefined;
  const analogIn: AnalogInputSpec = { channels: 8, types, diagnosis };
  return { name, aliases, vendors: ["adam"], analogIn, features: ["name", "channel-mask", ...features], source: "family" };
}

function outputIcp(name: string, channels: number, types: readonly string[]): ModelRow {
  return { name, vendors: ICP, analogOut: { channels, types }, features: [...BASE_7000, "reset-status"], source: "family" };
}

const SISTER: More = { vendors: ICP, source: "family" };
const R4060 = digital7000("R4060", 4, 4, "relay", {
  aliases: [],
  vendors: ["r4000"],
  features: ["reports", "remote", "armed-bit"],
  nameLength: 15,
});

/** Where two rows answer to a name without a prefix, the earlier one wins. */
export const MODELS: readonly ModelRow[] = [
  digital7000("7041", 14, 0, "zero"),
  digital7000("7042", 0, 13, "zero"),
  digital7000("7043", 0, 16, "zero"),
  digital7000("7044", 4, 8, "zero"),
  digital7000("7045", 0, 16, "zero", SISTER),
  digital7000("7050", 7, 8, "zero"),
  digital7000("7051", 16, 0, "zero", SISTER),
  digital7000("7052", 8, 0, "zero"),
  digital7000("7053", 16, 0, "zero"),
  digital7000("7053DF", 16, 0, "zero", { aliases: [], vendors: LM, features: ["reports"] }),
  digital7000("7055", 8, 8, "zero", SISTER),
  digital7000("7058", 8, 0, "zero", SISTER),
  digital7000("7060", 4, 4, "relay"),
  digital7000("7063", 8, 3, "relay", SISTER),
  digital7000("7065", 4, 5, "relay", { aliases: ["7065D", "7065A", "7065AD", "7065B", "7065BD"] }),
  digital7000("7066", 0, 7, "relay"),
  digital7000("7067", 0, 7, "relay"),
  digital7000("7068", 0, 8, "relay", { source: "inferred" }),
  R4060,
  // An ADAM-4060 calls itself 4060 too, so the bare name gets the commands that both take.
  { ...R4060, aliases: ["4060"], lookalike: true, digital: { inputs: 4, outputs: 4, commands: "plain", labels: "relay" } },
  {
    name: "M7244",
    vendors: ["lw"],
    protocol: "modbus",
    digital: {
      inputs: 4,
      outputs: 4,
      commands: "coils",
      coils: { inputs: 100, pulseInputs: 104, outputs: 108, powerOn: 112, alsoRegisters: true },
      labels: "one",
    },
    features: ["pulse-inputs", "lw-registers"],
    source: "manual",
  },

  lm7011("7011", []),
  lm7011("7011D", ["display"]),
  lm7018("7018", LM_ICP),
  // ICP DAS sells a 7018R and a 7018BL as well, so these names do not tell the vendor.
  lm7018("7018R", LM_ICP),
  lm7018("7018BL", LM_ICP),
  lm7018("7018M", LM),
  lm7018("7018T", LM, [...TYPES.thermocouple]),
  lm7018("7018ID", LM),
  lm7018("7018RC", LM),
  {
    name: "7018+",
    vendors: LM,
    analogIn: { channels: 8, types: THERMO_TYPES, cjcOffset: { step: 0.009, limit: 0xffff }, diagnosis: { "link-max": "one-is-normal" } },
    features: [
      "watchdog",
      "reset-status",
      "filter",
      "cold-junction",
      "channel-mask",
      "channel-types",
      "channel-calibration",
      "comm-watchdog",
    ],
    source: "manual",
  },

  analogIcp("7012", 1, TYPES.highLevel, VOLTAGE_7000, { aliases: ["7012D"] }),
  analogIcp("7017", 8, TYPES.highLevel, [...VOLTAGE_7000, "channel-mask"]),
  analogIcp("7019", 8, [...THERMO_TYPES, ...TYPES.highLevel], [...BASE_7000, "filter", "cold-junction", "channel-mask", "channel-types"]),
  analogIcp("7013", 1, TYPES.rtd, VOLTAGE_7000, { aliases: ["7013D"] }),
  analogIcp("7033", 3, TYPES.rtd, [...BASE_7000, "filter"], { aliases: ["7033D"] }),
  analogIcp("7015", 6, TYPES.rtd, [...BASE_7000, "filter", "channel-mask", "channel-types"]),
  outputIcp("7021", 1, ["30", "31", "32"]),
  outputIcp("7024", 4, TYPES.output),

  digitalAdam("4050", 7, 8, "zero"),
  digitalAdam("4052", 8, 0, "zero"),
  digitalAdam("4053", 16, 0, "zero"),
  digitalAdam("4055", 8, 8, "zero"),
  digitalAdam("4060", 0, 4, "relay"),
  digitalAdam("4068", 0, 8, "relay"),
  digitalAdam("4069", 0, 8, "relay"),
  analogAdam("4017", TYPES.highLevel, []),
  analogAdam("4017+", TYPES.highLevel, ["channel-types"], ["4017P"]),
  analogAdam("4018", ADAM_THERMO_TYPES, ["cold-junction"]),
  analogAdam("4018+", ADAM_THERMO_TYPES, ["cold-junction", "channel-types"], ["4018P"]),
  analogAdam("4019", [...ADAM_THERMO_TYPES, "08", "09", "0D"], ["cold-junction", "channel-types"]),
  analogAdam("4019+", [...ADAM_THERMO_TYPES, "08", "09", "0D"], ["cold-junction", "channel-types"], ["4019P"]),
  analogAdam("4117", TYPES.highLevel, ["channel-types"]),
  analogAdam("4118", ADAM_THERMO_TYPES, ["cold-junction", "channel-types"]),
];
