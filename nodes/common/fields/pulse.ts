// The fields of a node whose writes are undone after a time.
import { LONGEST_MS } from "../../../src/limits";
import { boolean, defaultsTo, integer } from "./rule";

export const PULSE = integer("pulse", 0, LONGEST_MS, defaultsTo(0));
export const OFF_AT_START = boolean("offAtStart", defaultsTo(false));
