// Sources: the ADAM-4000 series manual (the 4068's labels are in its figure 3-62), and the ADAM-4117's published type codes.
import { around, celsius, codesOf, from, FULL_SCALE_FAULTS, HIGH_LEVEL, LOW_LEVEL, span } from "../type-codes";
import type { AnalogInputSpec, DigitalSpec, Feature, ModelRow, RangeTable, VendorFacts } from "../types";

const OWN = { vendors: ["adam"], source: "family" } as const;
const THERMOCOUPLES = {
  ...from(0x0e, celsius("J", 0, 760), celsius("K", 0, 1370), celsius("T", -100, 400), celsius("E", 0, 1000)),
  ...from(0x12, celsius("R", 500, 1750), celsius("S", 500, 1750), celsius("B", 500, 1800)),
};
const THERMO_TYPES = [...codesOf(LOW_LEVEL), "07", ...codesOf(THERMOCOUPLES)];
const UNIVERSAL_TYPES = [...THERMO_TYPES, "08", "09", "0D"];

function engineeringOnly(table: RangeTable): RangeTable {
  return Object.fromEntries(Object.entries(table).map(([type, range]) => [type, { ...range, engineeringOnly: true }]));
}

/** The manual's tables disagree on how percent and hex are scaled. */
const RANGES_4015 = engineeringOnly({
  ...from(0x20, celsius("Pt100", -50, 150), celsius("Pt100", 0, 100), celsius("Pt100", 0, 200), celsius("Pt100", 0, 400)),
  ...from(0x24, celsius("Pt100", -200, 200), celsius("Pt100", -50, 150), celsius("Pt100", 0, 100), celsius("Pt100", 0, 200)),
  ...from(0x28, celsius("Pt100", 0, 400), celsius("Pt100", -200, 200), celsius("Pt1000", -40, 160)),
  ...from(0x2b, celsius("Balco", -30, 120), celsius("Ni", -80, 100), celsius("Ni", 0, 100)),
});

const RANGES_4117: RangeTable = {
  ...HIGH_LEVEL,
  "15": around(15, "V"),
  // No source tells whether hex is signed on these.
  ...engineeringOnly({
    ...from(0x48, span(0, 10, "V"), span(0, 5, "V"), span(0, 1, "V"), span(0, 500, "mV"), span(0, 150, "mV"), span(0, 20, "mA")),
    "55": span(0, 15, "V"),
  }),
};

const ENGINEERING = { formats: ["engineering"] } as const;
const DIAGNOSIS = { diagnosis: { adam: "fault-mask" } } as const;

function digital(name: string, inputs: number, outputs: number, more: Partial<DigitalSpec> = {}, ...features: Feature[]): ModelRow {
  const spec: DigitalSpec = { inputs, outputs, commands: "plain", ...more };
  return { ...OWN, name, digital: spec, features: ["name", "reset-status", "sample", ...features] };
}

/** A model whose name ends in + reports it as P, so that spelling is an alias. */
function input(name: string, types: readonly string[], more: Partial<AnalogInputSpec>, ...features: Feature[]): ModelRow {
  const aliases = name.endsWith("+") ? [name.replace("+", "P")] : [];
  return { ...OWN, name, aliases, analogIn: { channels: 8, types, ...more }, features: ["name", "channel-mask", ...features] };
}

export const ADAM: VendorFacts = {
  title: "Advantech",
  prefixes: ["ADAM-"],
  // Its own markers equal readings of about 0 °C. A broken wire must not pass for a cold one, so both give no value.
  hexFaults: [FULL_SCALE_FAULTS, [0xffff, 0x0000]],
  ranges: { ...LOW_LEVEL, ...HIGH_LEVEL, ...THERMOCOUPLES },
  busyAfterConfigureMs: 7000,
  models: [
    digital("4050", 7, 8),
    digital("4051", 16, 0),
    digital("4052", 8, 0),
    digital("4053", 16, 0),
    digital("4055", 8, 8, {}, "own-safety"),
    digital("4060", 0, 4, { assumedLabels: { outputs: "RL1" } }, "own-safety"),
    digital("4068", 0, 8, { labels: { adam: { outputs: "RL0" } } }, "own-safety"),
    digital("4069", 0, 8, { assumedLabels: { outputs: "RL0" } }, "own-safety"),
    { ...input("4015", codesOf(RANGES_4015), { channels: 6, ...ENGINEERING, ...DIAGNOSIS }, "channel-types"), ranges: RANGES_4015 },
    input("4017", codesOf(HIGH_LEVEL), ENGINEERING),
    input("4017+", codesOf(HIGH_LEVEL), ENGINEERING, "channel-types"),
    input("4018", THERMO_TYPES, ENGINEERING, "cold-junction"),
    input("4018+", THERMO_TYPES, DIAGNOSIS, "cold-junction", "channel-types"),
    input("4019", UNIVERSAL_TYPES, {}, "cold-junction", "channel-types"),
    input("4019+", UNIVERSAL_TYPES, DIAGNOSIS, "cold-junction", "channel-types"),
    { ...input("4117", codesOf(RANGES_4117), {}, "channel-types"), ranges: RANGES_4117 },
    input("4118", THERMO_TYPES, {}, "cold-junction", "channel-types"),
    { ...OWN, name: "4080", aliases: ["4080D"], counters: { channels: 2, preset: false }, features: ["name"] },
  ],
};
