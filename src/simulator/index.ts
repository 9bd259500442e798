export type { SimulatedModule } from "./device/device";
export { SimulatedLine, type SimulatedLineOptions } from "./line";
export type { Fault, Faults, Match } from "./wire/faults";
export type { LineEvent } from "./wire/wire";
export { parseWorld, type World } from "./world";
