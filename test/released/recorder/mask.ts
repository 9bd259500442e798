import { fits, isRecord } from "../support/matcher";

/** Times, statistics, wording and frames, wherever they stand. */
const VOLATILE = [
  ...["timestamp", "time", "rate", "epoch", "id"],
  ...["load", "waiting", "roundTripMs", "exchanges", "timeouts", "checksumErrors"],
  ...["message", "meaning", "text"],
];
/** Lists that may grow, and whose order means nothing. */
const OPEN_LISTS = ["frames", "keys", "baudRates"];
/** Node-RED's own part of a message and of its `error`. */
const FOREIGN = ["_msgid", "source"];

function placeholder(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(placeholder);
  if (value === null) return null;
  return fits("<Chinese string>", value) ? "<Chinese string>" : `<${typeof value}>`;
}

const distinct = (items: unknown[]): unknown[] => [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];

/** What is promised of a result: all of it, but only the type of what is volatile. `more` names further such properties. */
export function mask(value: unknown, more: string[] = []): unknown {
  if (Array.isArray(value)) return value.map((item) => mask(item, more));
  if (!isRecord(value)) return value;
  const promised = (key: string, item: unknown): unknown => {
    if (key === "stack") return "<string>";
    if (VOLATILE.includes(key) || more.includes(key)) return placeholder(item);
    const masked = mask(item, more);
    return OPEN_LISTS.includes(key) && Array.isArray(masked) && masked.length > 0 ? { $includes: distinct(masked) } : masked;
  };
  return Object.fromEntries(Object.entries(value).flatMap(([key, item]) => (FOREIGN.includes(key) ? [] : [[key, promised(key, item)]])));
}
