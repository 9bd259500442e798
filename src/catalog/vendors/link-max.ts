// Sources: Link-Max's manuals of the LM-7000 digital modules, and of the LM-7011 and LM-7018.
import { celsius, from, FULL_SCALE_FAULTS, LOW_LEVEL } from "../type-codes";
import type { ModelRow, VendorFacts } from "../types";
import { digital, like7018, LM_ANALOG, PT100_RANGES, THERMO_TYPES, THERMOCOUPLE_TYPES, VOLTAGE_RANGES } from "./series-7000";

const PLUS: ModelRow = {
  name: "7018+",
  vendors: ["link-max"],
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
  vendorFeatures: LM_ANALOG,
  source: "manual",
};

export const LINK_MAX: VendorFacts = {
  title: "Link-Max",
  prefixes: ["LM-"],
  hexFaults: [FULL_SCALE_FAULTS],
  ranges: {
    // No listed model has these. They are assumed for custom models, from the series.
    ...VOLTAGE_RANGES,
    ...PT100_RANGES,
    // From the manual.
    ...LOW_LEVEL,
    ...from(0x0e, celsius("J", -200, 1100), celsius("K", -250, 1400), celsius("T", -250, 400), celsius("E", -250, 900)),
    ...from(0x12, celsius("R", 0, 1750), celsius("S", 0, 1750), celsius("B", 0, 1800), celsius("N", -250, 1300)),
    ...from(0x16, celsius("C", 0, 2320), celsius("L", -200, 800), celsius("M", -200, 100)),
  },
  models: [
    digital("7053DF", 16, 0, {}, { aliases: [], vendors: ["link-max"], features: ["reports"] }),
    ...["7018M", "7018ID", "7018RC"].map((name) => like7018(name, ["link-max"])),
    like7018("7018T", ["link-max"], THERMOCOUPLE_TYPES),
    PLUS,
  ],
};
