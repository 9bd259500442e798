// The face of the bus. Code outside this folder imports nothing else of it, which lint enforces.
export { Bus, LAST_WAIT_MS, type BusStatistics } from "./bus";
export { closedError, slownessHint, unsentError } from "./errors";
export type { BusHandover } from "./handover";
export { ChildOwner, FEEDS, type Job, type Lane, type NodeUser, type Owner, type Switches, type Turn, type WriteTraits } from "./job";
export type { UnsolicitedListener } from "./line/framing";
export { Link, SHORTEST_USEFUL_MS, type LinkState } from "./line/link";
export type { Timing } from "./line/pacing";
export type { TrafficEntry } from "./line/traffic";
export { grouped, type LineUser, type UserGroup } from "./metrics/users";
export type { KeepAlive } from "./recovery/sender";
export { DEFAULT_SETTINGS, type BusSettings } from "../protocol/bus-settings";
export { isAtMostOnce, profileFor, type Profile } from "./stations/profile";
export type { ModuleState } from "./stations/history";
export type { ModuleStatistics, StationView } from "./stations/station";
export { SILENCES_TO_IGNORED, type UnservedCause, type UnservedReads } from "./stations/unserved-reads";
