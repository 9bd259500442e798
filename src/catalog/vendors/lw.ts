// Source: the M7244's manual.
import type { ModelRow, VendorFacts } from "../types";

const COILS = { inputs: 100, pulseInputs: 104, outputs: 108, powerOn: 112, alsoRegisters: true };
const M7244: ModelRow = {
  name: "M7244",
  vendors: ["lw"],
  protocol: "modbus",
  digital: { inputs: 4, outputs: 4, commands: "coils", coils: COILS, labels: { lw: { inputs: "DI1", outputs: "DO1" } } },
  features: ["pulse-inputs", "lw-registers"],
  source: "manual",
};

export const LW: VendorFacts = { title: "LW", prefixes: ["LW-"], hexFaults: [], models: [M7244] };
