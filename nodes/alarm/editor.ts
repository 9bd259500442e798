import { unless } from "../common/editor/checks";
import { toNumber } from "../common/editor/draft";
import { choice } from "../common/editor/fields/choice";
import { moduleFields, withFeature } from "../common/editor/fields/module";
import { mayDo, pollingFields } from "../common/editor/fields/polling";
import { operationUnless, registerFlowNode } from "../common/editor/flow-node";
import type { Check, Condition } from "../common/editor/spec";
import { HIGH_LIMIT, LOW_LIMIT, MODE, OPERATION } from "./fields";

const configures = mayDo("configure");
const forConfigure = { applies: configures, ifHidden: "ignored", dormant: true } as const;
const fromPayload: Condition = (draft) => ["mode", "lowLimit", "highLimit"].every((field) => draft.is(field, ""));
const notBelowLow: Check = (value, draft) =>
  unless((toNumber(value) ?? Infinity) >= (toNumber(draft.get("lowLimit")) ?? -Infinity), "belowLow");

registerFlowNode({
  type: "dcon-alarm",
  family: "safety",
  writes: mayDo("configure", "clear"),
  fields: {
    ...moduleFields(withFeature("alarm")),
    operation: choice(OPERATION),
    mode: { ...choice(MODE), ...forConfigure },
    lowLimit: { rule: LOW_LIMIT, ...forConfigure },
    highLimit: { rule: HIGH_LIMIT, check: notBelowLow, ...forConfigure },
    ...pollingFields(["read"]),
  },
  notes: {
    fromPayload: (draft) => configures(draft) && fromPayload(draft),
    fromFields: (draft) => configures(draft) && !fromPayload(draft),
    configure: configures,
  },
  doing: (draft, t) => [t("node.palette"), operationUnless("read", draft)],
});
