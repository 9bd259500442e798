import { ALARM_MODES } from "../../src/dialects/readings";
import { all, orBlank, unless } from "../common/editor/checks";
import { toNumber } from "../common/editor/draft";
import { anyModel, choice, operation } from "../common/editor/fields/choice";
import { moduleFields, withFeature } from "../common/editor/fields/module";
import { mayDo, pollingFields } from "../common/editor/fields/polling";
import { operationUnless, registerFlowNode } from "../common/editor/flow-node";
import type { Check, Condition } from "../common/editor/spec";

const configures = mayDo("configure");
const fromPayload: Condition = (draft) => ["mode", "lowLimit", "highLimit"].every((field) => draft.is(field, ""));
const aLimit = orBlank((value) => unless(toNumber(value) !== undefined, "limit"));
const notBelowLow: Check = (value, draft) =>
  unless((toNumber(value) ?? Infinity) >= (toNumber(draft.get("lowLimit")) ?? -Infinity), "belowLow");

registerFlowNode({
  type: "dcon-alarm",
  family: "safety",
  writes: mayDo("configure", "clear"),
  fields: {
    ...moduleFields(withFeature("alarm")),
    operation: operation({ read: anyModel, configure: anyModel, clear: anyModel }),
    mode: { ...choice(["", ...ALARM_MODES]), applies: configures },
    lowLimit: { value: "", check: aLimit, applies: configures },
    highLimit: { value: "", check: all(aLimit, notBelowLow), applies: configures },
    ...pollingFields(["read"]),
  },
  notes: {
    fromPayload: (draft) => configures(draft) && fromPayload(draft),
    fromFields: (draft) => configures(draft) && !fromPayload(draft),
    configure: configures,
  },
  doing: (draft, t) => [t("node.palette"), operationUnless("read", draft)],
});
