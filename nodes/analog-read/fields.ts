import { parseScales } from "../../src/features/analog/scale-rows";
import { parseNumber } from "../../src/values";
import { defaultsTo, harmlessDefault, oneOf, operations, rule, structure } from "../common/fields/rule";

export const OPERATION = operations(["read", "read-cjc"]);
export const ON_FAULT = oneOf("onFault", ["null", "error"]);
export const SCALE = structure("scale", parseScales, "rows", defaultsTo([]));
export const DEADBAND = rule("deadband", (value, field) => parseNumber(value, field, 0), "notNegative", harmlessDefault(0));
