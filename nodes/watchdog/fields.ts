import { LONGEST_TRIP_MS, TRIP_STEP_MS } from "../../src/dialects/readings";
import { boolean, harmlessDefault, integer, oneOf, operations, type ChoiceRule, type Rule } from "../common/fields/rule";

const OPERATIONS = ["status", "feed", "reset", "enable", "disable", "read-values", "store-safe", "store-power-on"] as const;
const TRIP_MS = integer("tripAfter", TRIP_STEP_MS, LONGEST_TRIP_MS, harmlessDefault(5000));

export type Operation = (typeof OPERATIONS)[number];

export const MODE = oneOf("mode", ["auto", "heartbeat", "manual"]);
export const AUTO_RESET = boolean("autoReset", harmlessDefault(false));

/** The module counts in tenths of a second. Rounding up means that it never trips sooner than was asked. */
export const TRIP_AFTER: Rule<number> = {
  ...TRIP_MS,
  parse: (value, field) => Math.ceil(TRIP_MS.parse(value, field) / TRIP_STEP_MS) * TRIP_STEP_MS,
};

export const operationRule = (mode?: string): ChoiceRule<Operation> => operations(OPERATIONS, mode === "heartbeat" ? "feed" : "status");
