import { DIRECTIONS, LEAST_STALE_MS, USUAL_STALE_MS } from "../../src/features/threshold";
import { LONGEST_MS } from "../../src/limits";
import { t } from "../../src/text";
import { parseList, parseNumber, parseText, refuse, type Field } from "../../src/values";
import { boolean, defaultsTo, integer, oneOf, orMsg, rule, text } from "../common/fields/rule";

/** Takes an array, or a text with commas. Gives each name with what it has to say: `false` after a `!`, as for a fault bit. */
function parsePermits(value: unknown, field: Field): Map<string, boolean> {
  const entries = parseList(typeof value === "string" ? value.split(",") : value, field, parseText).map((entry) => entry.trim());
  const permits = new Map<string, boolean>();
  for (const entry of entries.filter((each) => each !== "")) {
    const name = entry.replace(/^!\s*/, "");
    if (["", "onAt", "offAt"].includes(name) || permits.has(name)) throw refuse(field, value, t`different names, and not onAt or offAt`);
    permits.set(name, name === entry);
  }
  return permits;
}

/** Among permits and limits, only its name tells the reading from any other number that their senders send. */
export const namesReading = (reading: string, permits: ReadonlyMap<string, boolean>): boolean =>
  !["", "onAt", "offAt", ...permits.keys()].includes(reading);

export const ON_WHEN = oneOf("onWhen", DIRECTIONS);
export const ON_AT = orMsg(rule("onAt", parseNumber, "number"));
export const OFF_AT = orMsg(rule("offAt", parseNumber, "number"));
export const STALE_AFTER = integer("staleAfter", LEAST_STALE_MS, LONGEST_MS, defaultsTo(USUAL_STALE_MS));
export const MIN_OFF = integer("minOff", 0, LONGEST_MS, defaultsTo(0));
export const READING = text("reading", "text", defaultsTo(""));
export const REMEMBER = boolean("remember", defaultsTo(false));
export const PERMITS = rule("permits", parsePermits, "permits", defaultsTo(""));
