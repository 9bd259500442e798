import type { Vendor } from "./types";

export interface VendorFacts {
  readonly title: string;
  /** Model name prefixes; the first is the one we print. */
  readonly prefixes: readonly string[];
  /** In hex format, the temperature codes that mean over and under range. */
  readonly hexFaults: readonly [over: number, under: number][];
}

const FULL_SCALE: [number, number] = [0x7fff, 0x8000];

export const VENDORS: Readonly<Record<Vendor, VendorFacts>> = {
  "link-max": { title: "Link-Max", prefixes: ["LM-"], hexFaults: [FULL_SCALE] },
  icdam: { title: "ICDAM", prefixes: ["C-", "ICDAM-"], hexFaults: [FULL_SCALE] },
  "icp-das": { title: "ICP DAS", prefixes: ["I-"], hexFaults: [FULL_SCALE] },
  // ADAM's markers equal readings of about 0 °C. A broken wire must not pass for a cold one, so both give no value.
  adam: { title: "Advantech", prefixes: ["ADAM-"], hexFaults: [FULL_SCALE, [0xffff, 0x0000]] },
  r4000: { title: "R4000", prefixes: [], hexFaults: [] },
  lw: { title: "LW", prefixes: ["LW-"], hexFaults: [] },
};
