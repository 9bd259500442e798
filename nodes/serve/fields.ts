import { LONGEST_MS } from "../../src/limits";
import { defaultsTo, integer } from "../common/fields/rule";

/** With 0 an old value is served for ever, so an empty variable does not stand for that. */
export const STALE_AFTER = integer("staleAfter", 0, LONGEST_MS, defaultsTo(0));
export const USUAL_STALE_AFTER_MS = 10_000;
