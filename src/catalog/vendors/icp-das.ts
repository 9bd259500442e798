// Sources: the published command sets of the I-7000 family; the manuals of the I-7021/22/24 (B2.3) and the I-7080 (V2.2);
// Measurement Computing's editions for the CB-7012 and CB-7021/22/24; and the ET-7000's register table for codes 19 and 28 to 83.
import { celsius, codesOf, from, FULL_SCALE_FAULTS, LOW_LEVEL, OUTPUTS } from "../type-codes";
import type { AnalogInputSpec, AnalogOutputSpec, Feature, ModelRow, RangeTable, VendorFacts } from "../types";
import { BASE, digital, ICP_RELAYS, PT100_RANGES, THERMO_TYPES, VOLTAGE, VOLTAGE_RANGES } from "./series-7000";

const RTD: RangeTable = {
  ...PT100_RANGES,
  ...from(0x28, celsius("Ni120", -80, 100), celsius("Ni120", 0, 100), celsius("Pt1000", -200, 600)),
  ...from(0x2b, celsius("Cu", -20, 150), celsius("Cu", 0, 200), celsius("Cu", -20, 150)),
  ...from(0x2e, celsius("RTD", -200, 200), celsius("RTD", -200, 200)),
  ...from(0x80, celsius("Pt100", -200, 600), celsius("Pt100", -200, 600), celsius("Cu50", -50, 150), celsius("Ni100", -60, 180)),
};
const RTD_TYPES = codesOf(RTD);
export const VOLTAGE_TYPES = codesOf(VOLTAGE_RANGES);
export const UNIVERSAL_TYPES = [...THERMO_TYPES, "19", ...VOLTAGE_TYPES].sort();

const OWN = { vendors: ["icp-das"], source: "family" } as const;
const BY_CHANNEL: readonly Feature[] = [...BASE, "filter", "channel-mask", "channel-types"];
const UNIPOLAR = { types: ["30", "31", "32"], unsigned: true, reads: ["present", "safe"] } as const;

function input(name: string, analogIn: AnalogInputSpec, features: readonly Feature[], aliases?: string[]): ModelRow {
  return { ...OWN, name, aliases, analogIn, features };
}

function output(name: string, spec: AnalogOutputSpec): ModelRow {
  return { ...OWN, name, analogOut: { ...spec, stores: ["safe", "powerOn"] }, ranges: OUTPUTS, features: [...BASE, "reset-status"] };
}

export const ICP_DAS: VendorFacts = {
  title: "ICP DAS",
  prefixes: ["I-"],
  hexFaults: [FULL_SCALE_FAULTS],
  ranges: {
    ...LOW_LEVEL,
    ...VOLTAGE_RANGES,
    ...RTD,
    ...from(0x0e, celsius("J", -210, 760), celsius("K", -270, 1372), celsius("T", -270, 400), celsius("E", -270, 1000)),
    ...from(0x12, celsius("R", 0, 1768), celsius("S", 0, 1768), celsius("B", 0, 1820), celsius("N", -270, 1300)),
    ...from(0x16, celsius("C", 0, 2320), celsius("L", -200, 800), celsius("M", -200, 100), celsius("L DIN", -200, 900)),
  },
  models: [
    digital("7045", 0, 16, {}, OWN),
    digital("7051", 16, 0, {}, OWN),
    digital("7055", 8, 8, {}, OWN),
    digital("7058", 8, 0, {}, OWN),
    digital("7063", 8, 3, ICP_RELAYS, OWN),
    {
      ...input("7012", { channels: 1, types: VOLTAGE_TYPES }, [...VOLTAGE, "alarm", "event-counter"], ["7012D"]),
      digital: { inputs: 1, outputs: 2, commands: "alarm" },
    },
    input("7017", { channels: 8, types: VOLTAGE_TYPES }, [...VOLTAGE, "channel-mask"]),
    input("7017Z", { channels: 20, differential: 10, maskDigits: 4, types: VOLTAGE_TYPES }, BY_CHANNEL),
    input("7018Z", { channels: 10, maskDigits: 4, types: [...THERMO_TYPES, "19"] }, [...BY_CHANNEL, "cold-junction"]),
    input("7019", { channels: 8, types: UNIVERSAL_TYPES }, [...BY_CHANNEL, "cold-junction"]),
    input("7019Z", { channels: 10, maskDigits: 4, types: UNIVERSAL_TYPES }, [...BY_CHANNEL, "cold-junction"]),
    input("7013", { channels: 1, types: RTD_TYPES }, VOLTAGE, ["7013D"]),
    input("7033", { channels: 3, types: RTD_TYPES }, [...BASE, "filter"], ["7033D"]),
    input("7015", { channels: 6, types: RTD_TYPES }, BY_CHANNEL),
    output("7021", { channels: 1, ...UNIPOLAR }),
    // $AA7N, which reads a 7024's power-on value, may calibrate a 7022.
    output("7022", { channels: 2, channelTypes: true, ...UNIPOLAR }),
    output("7024", { channels: 4, types: codesOf(OUTPUTS), reads: ["present", "safe", "powerOn"] }),
    { ...OWN, name: "7080", aliases: ["7080D"], counters: { channels: 2, preset: true }, features: ["name"] },
  ],
};
