import { FIXED_FOR_POLLS, INTERVAL, ON_CHANGE, SPLIT } from "../../fields/polling";
import { unless } from "../checks";
import { toInteger } from "../draft";
import type { Check, Condition, Fields } from "../spec";
import { flag } from "./choice";
import { topicNames, type SentLabels } from "./topic-names";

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

/** `split` and `labels`, for the operations that give channels. */
export function splitFields(reads: readonly string[], sentLabels: SentLabels): Fields {
  const splittable = mayDo(...reads);
  return {
    split: flag(SPLIT, splittable),
    labels: { ...topicNames(sentLabels), applies: (draft) => splittable(draft) && draft.mayBeOn("split") },
  };
}
