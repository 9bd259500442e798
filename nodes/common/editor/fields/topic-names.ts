// The list of names that a split node puts in its topics in place of the labels.
import { isRecord } from "../../../../src/values";
import { LABELS } from "../../fields/polling";
import { unless } from "../checks";
import { listBox, type Item } from "../controls/list";
import type { Draft } from "../draft";
import { translate } from "../red";
import type { Check, Control, FieldSpec } from "../spec";

/** The labels of the values that the node sends. Nothing while the model is unknown, or a message or a variable decides. */
export type SentLabels = (draft: Draft) => string[] | undefined;

/** A label as the runtime looks it up. */
const keyOf = (label: unknown): string => String(label).trim().toUpperCase();

function namesIn(value: unknown): [label: string, name: string][] {
  return Object.entries(isRecord(value) ? value : {}).map(([label, name]) => [keyOf(label), String(name).trim()]);
}

const firstRepeated = (texts: string[]): string | undefined => texts.find((text, index) => texts.indexOf(text) < index);

/** An object holds a key once. So a repeated label gets a space, which the runtime ignores: no row is lost, and the check sees both. */
function toObject(rows: Item[]): Record<string, string> {
  const names = new Map<string, string>();
  for (const row of rows) {
    let label = String(row.label).trim();
    const name = String(row.rename).trim();
    while (names.has(label)) label += " ";
    if (name !== "") names.set(label, name);
  }
  return Object.fromEntries(names);
}

/** Shown as a list, saved as an object. A new row starts with the next label that has no name yet. */
function namesBox(sentLabels: SentLabels): Control {
  const list = listBox([{ key: "label" }, { key: "rename" }], (rows, draft) => ({
    label: sentLabels(draft)?.find((label) => !rows.some((row) => keyOf(row.label) === label)),
  }));
  return (element, saved, context) => {
    const rows = Object.entries(isRecord(saved) ? saved : {}).map(([label, rename]) => ({ label: label.trim(), rename }));
    const widget = list(element, rows, context);
    return { read: () => toObject(widget.read() as Item[]) };
  };
}

const oneNameEach: Check = (value) => {
  const labels = namesIn(value).map(([label]) => label);
  return unless(!labels.includes(""), "noLabel") ?? unless(firstRepeated(labels) === undefined, "sameLabel");
};

const showSome = (labels: string[]): string => (labels.length > 8 ? [...labels.slice(0, 3), "…", labels.at(-1)] : labels).join(", ");

/** The deploy takes a name that is never used, and two values may be meant to share a topic. So these are remarks. */
function remarkOn(value: unknown, sent: string[] | undefined): string | undefined {
  const names = new Map(namesIn(value));
  const unused = [...names.keys()].filter((label) => sent?.includes(label) === false);
  if (sent && unused.length > 0) return `${translate("hint.unusedNames", { sent: showSome(sent) })} ${showSome(unused)}`;
  const shared = firstRepeated((sent ?? [...names.keys()]).map((label) => names.get(label) || label));
  return shared === undefined ? undefined : `${translate("hint.sharedTopic")} ${shared}`;
}

export function topicNames(sentLabels: SentLabels): FieldSpec {
  return {
    rule: LABELS,
    control: namesBox(sentLabels),
    check: oneNameEach,
    remark: (draft) => remarkOn(draft.get("labels"), sentLabels(draft)),
    dormant: true,
  };
}
