// The fields of the nodes that read.
import { LONGEST_MS } from "../../../src/limits";
import { t } from "../../../src/text";
import { isRecord, refuse, type Field } from "../../../src/values";
import { boolean, harmlessDefault, integer, structure } from "./rule";

function parseLabels(value: unknown, field: Field): [label: string, name: string][] {
  const valid = isRecord(value) && Object.values(value).every((name) => typeof name === "string" || typeof name === "number");
  if (!valid) throw refuse(field, value, t`an object of names, such as {"IN1": "door"}`);
  return Object.entries(value).map(([label, name]) => [label.trim(), String(name).trim()]);
}

export const INTERVAL = integer("interval", 0, LONGEST_MS, harmlessDefault(0));
export const ON_CHANGE = boolean("onChange", harmlessDefault(false));
export const SPLIT = boolean("split", harmlessDefault(false));
export const LABELS = structure("labels", parseLabels, "labels", harmlessDefault({}));

/** A poll has no message. It may take the default operation and all channels, but no default place to read from. */
export const FIXED_FOR_POLLS = ["address", "start"];
