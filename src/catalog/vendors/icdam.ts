// Source: ICDAM's manual of the C-7060, C-7065 and C-7068. All its models are of the 7000 series.
import { FULL_SCALE_FAULTS } from "../type-codes";
import type { VendorFacts } from "../types";

export const ICDAM: VendorFacts = { title: "ICDAM", prefixes: ["C-", "ICDAM-"], hexFaults: [FULL_SCALE_FAULTS], models: [] };
