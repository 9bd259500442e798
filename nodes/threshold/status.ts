import type { Node, NodeStatus } from "node-red";
import { DconError } from "../../src/errors";
import type { Decision } from "../../src/features/threshold";
import { t, type Text, type Translations } from "../../src/text";

type Look = readonly [NodeStatus["fill"], NodeStatus["shape"], Text];

const OFF: Readonly<Record<Decision["reason"], Look>> = {
  reading: ["grey", "dot", t`off`],
  "min-off": ["yellow", "dot", t`off: waiting to switch on`],
  "no-value": ["red", "dot", t`off: no value`],
  stale: ["red", "ring", t`off: no readings`],
};

function lookOf(decision: Decision | undefined, error: unknown): Look {
  if (error instanceof DconError) return ["red", "dot", error.code === "BAD_INPUT" ? t`off: wrong limit` : t`off: bad setting`];
  if (!decision) return ["grey", "ring", t`off: no reading yet`];
  return decision.on ? ["green", "dot", t`on`] : OFF[decision.reason];
}

/** Gives the function that shows a decision and its cause. It shows no value, so that a stream of readings changes no status. */
export function statusOf(node: Node, translations: Translations): (decision: Decision | undefined, error?: unknown) => void {
  let shown = "";
  return (decision, error) => {
    const [fill, shape, text] = lookOf(decision, error);
    const dcon = { reason: decision?.reason, ...(error instanceof DconError && { code: error.code }) };
    const status = { fill, shape, text: text.render(translations), dcon };
    const key = JSON.stringify(status);
    if (key !== shown) node.status(status);
    shown = key;
  };
}
