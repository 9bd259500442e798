// Source: the published command sets of the I-7000 family.
import { celsius, codesOf, COMMON, from, FULL_SCALE_FAULTS, HIGH_LEVEL, OUTPUTS, RTD } from "../type-codes";
import type { Feature, ModelRow, VendorFacts } from "../types";
import { BASE, digital, THERMO_TYPES, VOLTAGE } from "./series-7000";

const OWN = { vendors: ["icp-das"], source: "family" } as const;
const BY_CHANNEL: readonly Feature[] = [...BASE, "filter", "channel-mask", "channel-types"];

function input(name: string, channels: number, types: readonly string[], features: readonly Feature[], aliases?: string[]): ModelRow {
  return { ...OWN, name, aliases, analogIn: { channels, types }, features };
}

function output(name: string, channels: number, types: readonly string[]): ModelRow {
  return { ...OWN, name, analogOut: { channels, types }, features: [...BASE, "reset-status"] };
}

export const ICP_DAS: VendorFacts = {
  title: "ICP DAS",
  prefixes: ["I-"],
  hexFaults: [FULL_SCALE_FAULTS],
  ranges: {
    ...COMMON,
    ...from(0x0e, celsius("J", -210, 760), celsius("K", -270, 1372), celsius("T", -270, 400), celsius("E", -270, 1000)),
    ...from(0x12, celsius("R", 0, 1768), celsius("S", 0, 1768), celsius("B", 0, 1820), celsius("N", -270, 1300)),
    ...from(0x16, celsius("C", 0, 2320), celsius("L", -200, 800), celsius("M", -200, 100)),
  },
  models: [
    digital("7045", 0, 16, "zero", OWN),
    digital("7051", 16, 0, "zero", OWN),
    digital("7055", 8, 8, "zero", OWN),
    digital("7058", 8, 0, "zero", OWN),
    digital("7063", 8, 3, "relay", OWN),
    input("7012", 1, codesOf(HIGH_LEVEL), VOLTAGE, ["7012D"]),
    input("7017", 8, codesOf(HIGH_LEVEL), [...VOLTAGE, "channel-mask"]),
    input("7019", 8, [...THERMO_TYPES, ...codesOf(HIGH_LEVEL)], [...BY_CHANNEL, "cold-junction"]),
    input("7013", 1, codesOf(RTD), VOLTAGE, ["7013D"]),
    input("7033", 3, codesOf(RTD), [...BASE, "filter"], ["7033D"]),
    input("7015", 6, codesOf(RTD), BY_CHANNEL),
    output("7021", 1, ["30", "31", "32"]),
    output("7024", 4, codesOf(OUTPUTS)),
  ],
};
