import { ALARM_MODES } from "../../src/dialects/readings";
import { parseQuantity } from "../../src/values";
import { oneOf, operations, optional, rule } from "../common/fields/rule";

export const OPERATION = operations(["read", "configure", "clear"]);

// A blank one leaves the module's setting as it is. An empty variable is refused, as it would start the alarms on an old limit.
export const MODE = optional(oneOf("mode", ALARM_MODES));
export const LOW_LIMIT = optional(rule("lowLimit", parseQuantity, "limit"));
export const HIGH_LIMIT = optional(rule("highLimit", parseQuantity, "limit"));
