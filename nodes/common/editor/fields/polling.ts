import { isRecord } from "../../../../src/values";
import { FIXED_FOR_POLLS, INTERVAL, LABELS, ON_CHANGE, SPLIT } from "../../fields/polling";
import { unless } from "../checks";
import { listBox, type Item } from "../controls/list";
import { toInteger, type Draft } from "../draft";
import type { Check, Condition, Control, Fields } from "../spec";
import { flag } from "./choice";

const needsNoMessage: Check = (value, draft) =>
  unless(!toInteger(value) || !FIXED_FOR_POLLS.some((field) => draft.is(field, "msg")), "pollWithMsg");

/** Whether the operation is one of these, or comes with the message. */
export function mayDo(...operations: string[]): Condition {
  return (draft) => draft.mayBe("operation", ...operations, "msg");
}

/** `interval` and `onChange`, for the operations that read. */
export function pollingFields(reads: readonly string[]): Fields {
  return {
    interval: { rule: INTERVAL, initial: 1000, check: needsNoMessage, applies: mayDo(...reads) },
    onChange: flag(ON_CHANGE, mayDo(...reads)),
  };
}

/** Shown as a list, saved as an object. A new row starts with the next label that has no name yet. */
function labelsBox(labelsOf: (draft: Draft) => string[] | undefined): Control {
  const list = listBox([{ key: "label" }, { key: "rename" }], (items, draft) => ({
    label: labelsOf(draft)?.find((label) => !items.some((item) => item.label === label)),
  }));
  return (element, saved, context) => {
    const items = Object.entries(isRecord(saved) ? saved : {}).map(([label, rename]) => ({ label, rename }));
    const widget = list(element, items, context);
    const entries = (): string[][] => (widget.read() as Item[]).map((row) => [row.label, row.rename].map((text) => String(text).trim()));
    return { read: () => Object.fromEntries(entries().filter((entry) => entry.every(Boolean))) };
  };
}

/** `split` and `labels`, for the operations that give channels. */
export function splitFields(reads: readonly string[], labelsOf: (draft: Draft) => string[] | undefined): Fields {
  const splittable = mayDo(...reads);
  return {
    split: flag(SPLIT, splittable),
    labels: {
      rule: LABELS,
      control: labelsBox(labelsOf),
      applies: (draft) => splittable(draft) && draft.mayBeOn("split"),
    },
  };
}
