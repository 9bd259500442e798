import type { Node, NodeStatus } from "node-red";
import { DconError } from "../../src/errors";
import type { Decision } from "../../src/features/threshold";
import { excerpt, t, type Text, type Translations } from "../../src/text";
import { SeveralSenders } from "./senders";
import type { Setup } from "./settings";

type Look = readonly [NodeStatus["fill"], NodeStatus["shape"], Text];

const OFF: Readonly<Record<Exclude<Decision["reason"], "no-permit">, Look>> = {
  reading: ["grey", "dot", t`off`],
  "min-off": ["yellow", "dot", t`off: waiting to switch on`],
  "no-value": ["red", "dot", t`off: no value`],
  "no-limits": ["yellow", "ring", t`off: no limits yet`],
  stale: ["red", "ring", t`off: no readings`],
};

function lookOf(decision: Decision | undefined, error: unknown, permits: Setup["permits"]): Look {
  if (error instanceof SeveralSenders) return ["red", "dot", t`off: several senders`];
  if (error instanceof DconError) return ["red", "dot", error.code === "BAD_INPUT" ? t`off: wrong limit` : t`off: bad setting`];
  if (!decision) return ["grey", "ring", t`off: no reading yet`];
  const { permit = "" } = decision;
  if (decision.reason === "no-permit") return ["yellow", "dot", t`off: needs ${(permits.get(permit) ? "" : "!") + excerpt(permit)}`];
  return decision.on ? ["green", "dot", t`on`] : OFF[decision.reason];
}

/** It shows no value, so that a stream of readings changes no status. */
export class ThresholdStatus {
  private shown: NodeStatus = {};

  constructor(
    private readonly node: Node,
    private readonly translations: Translations,
    private readonly permits: Setup["permits"],
  ) {}

  show(decision: Decision | undefined, error: unknown): void {
    const [fill, shape, text] = lookOf(decision, error, this.permits);
    const dcon = { reason: decision?.reason, ...(error instanceof DconError && { code: error.code }) };
    const status = { fill, shape, text: text.render(this.translations), dcon };
    if (JSON.stringify(status) === JSON.stringify(this.shown)) return;
    this.shown = status;
    this.repeat();
  }

  repeat(): void {
    this.node.status({ ...this.shown });
  }
}
