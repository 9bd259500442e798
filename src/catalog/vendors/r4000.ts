// Source: the R4060's manual.
import type { ModelRow, VendorFacts } from "../types";
import { digital, IN1_RL1 } from "./series-7000";

const OWN = { aliases: [], vendors: ["r4000"], features: ["reports", "remote", "armed-bit"], nameLength: 15 } as const;
const R4060 = digital("R4060", 4, 4, { labels: { r4000: IN1_RL1 } }, OWN);
/** An ADAM-4060 calls itself 4060 too, so the bare name gets the commands that both take. */
const BARE: ModelRow = {
  ...R4060,
  aliases: ["4060"],
  lookalike: true,
  digital: { inputs: 4, outputs: 4, commands: "plain", assumedLabels: IN1_RL1 },
};

export const R4000: VendorFacts = { title: "R4000", prefixes: [], hexFaults: [], models: [R4060, BARE] };
