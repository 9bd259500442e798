// The face of the bus. Code outside this folder imports nothing else of it.
export { Bus, LAST_WAIT_MS, type BusStatistics } from "./bus";
export { closedError, overrunHint, unsentError } from "./errors";
export { ChildOwner, type Job, type Lane, type Owner, type Switches, type Turn } from "./job";
export type { UnsolicitedListener } from "./line/framing";
export { SHORTEST_USEFUL_MS, type LinkState } from "./line/link";
export type { Pacing } from "./line/pacing";
export type { TrafficEntry } from "./line/traffic";
export { LineMemory } from "./line-memory";
export { FEEDS } from "./metrics/usage";
export { grouped, type LineUser, type NodeUser, type UserGroup } from "./metrics/users";
export type { KeepAlive } from "./recovery/sender";
export { DEFAULT_SETTINGS, type BusSettings } from "./settings";
export type { HealthSnapshot, ModuleState, ModuleStatistics } from "./stations/health";
