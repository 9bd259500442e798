import { isRecord } from "../../../../src/values";
import { all, duration, unless } from "../checks";
import { listBox, type Item } from "../controls/list";
import { toNumber, type Draft } from "../draft";
import type { Check, Condition, Control, Fields } from "../spec";
import { flag } from "./choice";

/** Set to `msg`, the other fields give a poll their default. */
const NO_DEFAULT = ["address", "start"];

const hasNoMessageToRead: Check = (value, draft) =>
  unless(toNumber(value) === 0 || !NO_DEFAULT.some((field) => draft.is(field, "msg")), "pollWithMsg");

/** Whether the operation is one of these, or comes with the message. */
export function mayDo(...operations: string[]): Condition {
  return (draft) => draft.mayBe("operation", ...operations, "msg");
}

/** `interval` and `onChange`, for the operations that read. */
export function pollingFields(reads: string[]): Fields {
  return {
    interval: { value: 0, initial: 1000, check: all(duration(0), hasNoMessageToRead), applies: mayDo(...reads) },
    onChange: flag(mayDo(...reads)),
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

const isName = (name: unknown): boolean => typeof name === "string" || typeof name === "number";

/** `split` and `labels`, for the operations that give channels. */
export function splitFields(reads: string[], labelsOf: (draft: Draft) => string[] | undefined): Fields {
  const splittable = mayDo(...reads);
  return {
    split: flag(splittable),
    labels: {
      value: {},
      control: labelsBox(labelsOf),
      check: (value) => unless(isRecord(value) && Object.values(value).every(isName), "labels"),
      applies: (draft) => splittable(draft) && draft.mayBeOn("split"),
    },
  };
}
