import { DIRECTIONS, LEAST_STALE_MS, USUAL_STALE_MS } from "../../src/features/threshold";
import { LONGEST_MS } from "../../src/limits";
import { parseNumber } from "../../src/values";
import { defaultsTo, integer, oneOf, orMsg, rule } from "../common/fields/rule";

export const ON_WHEN = oneOf("onWhen", DIRECTIONS);
export const ON_AT = orMsg(rule("onAt", parseNumber, "number"));
export const OFF_AT = orMsg(rule("offAt", parseNumber, "number"));
export const STALE_AFTER = integer("staleAfter", LEAST_STALE_MS, LONGEST_MS, defaultsTo(USUAL_STALE_MS));
export const MIN_OFF = integer("minOff", 0, LONGEST_MS, defaultsTo(0));
