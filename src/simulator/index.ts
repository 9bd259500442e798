export { SimulatedLine, type SimulatedLineOptions } from "./line";
export type { Fault } from "./wire/faults";
export type { LineEvent } from "./wire/wire";
export { parseWorld } from "./world";
