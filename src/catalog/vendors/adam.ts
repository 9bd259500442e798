// Source: the published command set of Advantech's ADAM-4000 family.
import { celsius, codesOf, COMMON, from, FULL_SCALE_FAULTS, HIGH_LEVEL, LOW_LEVEL } from "../type-codes";
import type { DigitalSpec, Feature, ModelRow, VendorFacts } from "../types";

const OWN = { vendors: ["adam"], source: "family" } as const;
const THERMOCOUPLES = {
  ...from(0x0e, celsius("J", 0, 760), celsius("K", 0, 1370), celsius("T", -100, 400), celsius("E", 0, 1000)),
  ...from(0x12, celsius("R", 500, 1750), celsius("S", 500, 1750), celsius("B", 500, 1800)),
};
const THERMO_TYPES = [...codesOf(LOW_LEVEL), "07", ...codesOf(THERMOCOUPLES)];
const UNIVERSAL_TYPES = [...THERMO_TYPES, "08", "09", "0D"];

function digital(name: string, inputs: number, outputs: number, labels: DigitalSpec["labels"]): ModelRow {
  return { ...OWN, name, digital: { inputs, outputs, commands: "plain", labels }, features: ["name", "reset-status", "sample"] };
}

/** A plus model spells its plus as P. */
function input(name: string, types: readonly string[], ...features: Feature[]): ModelRow {
  const diagnosis = features.includes("channel-types") ? ({ adam: "fault-mask" } as const) : undefined;
  const aliases = name.endsWith("+") ? [name.replace("+", "P")] : [];
  return { ...OWN, name, aliases, analogIn: { channels: 8, types, diagnosis }, features: ["name", "channel-mask", ...features] };
}

export const ADAM: VendorFacts = {
  title: "Advantech",
  prefixes: ["ADAM-"],
  // Its own markers equal readings of about 0 °C. A broken wire must not pass for a cold one, so both give no value.
  hexFaults: [FULL_SCALE_FAULTS, [0xffff, 0x0000]],
  ranges: { ...COMMON, ...THERMOCOUPLES },
  models: [
    digital("4050", 7, 8, "zero"),
    digital("4052", 8, 0, "zero"),
    digital("4053", 16, 0, "zero"),
    digital("4055", 8, 8, "zero"),
    digital("4060", 0, 4, "relay"),
    digital("4068", 0, 8, "relay"),
    digital("4069", 0, 8, "relay"),
    input("4017", codesOf(HIGH_LEVEL)),
    input("4017+", codesOf(HIGH_LEVEL), "channel-types"),
    input("4018", THERMO_TYPES, "cold-junction"),
    input("4018+", THERMO_TYPES, "cold-junction", "channel-types"),
    input("4019", UNIVERSAL_TYPES, "cold-junction", "channel-types"),
    input("4019+", UNIVERSAL_TYPES, "cold-junction", "channel-types"),
    input("4117", codesOf(HIGH_LEVEL), "channel-types"),
    input("4118", THERMO_TYPES, "cold-junction", "channel-types"),
  ],
};
