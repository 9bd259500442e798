export { SimulatedLine, type SimulatedLineOptions } from "./line";
export { MAP_MODEL, MapUnit, type MapSource } from "./map/unit";
export type { Fault } from "./wire/faults";
export type { LineEvent } from "./wire/wire";
export { parseWorld } from "./world";
