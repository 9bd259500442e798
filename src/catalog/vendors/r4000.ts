// Source: the R4060's manual.
import type { ModelRow, VendorFacts } from "../types";
import { digital } from "./series-7000";

const OWN = { aliases: [], vendors: ["r4000"], features: ["reports", "remote", "armed-bit"], nameLength: 15 } as const;
const R4060 = digital("R4060", 4, 4, "relay", OWN);
/** An ADAM-4060 calls itself 4060 too, so the bare name gets the commands that both take. */
const BARE: ModelRow = {
  ...R4060,
  aliases: ["4060"],
  lookalike: true,
  digital: { inputs: 4, outputs: 4, commands: "plain", labels: "relay" },
};

export const R4000: VendorFacts = { title: "R4000", prefixes: [], hexFaults: [], models: [R4060, BARE] };
