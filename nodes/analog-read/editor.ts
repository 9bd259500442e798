import type { Draft } from "../common/editor/draft";
import { channelWord, labelsRead, readChannel, withChannels, type Terminals } from "../common/editor/fields/channel";
import { choice } from "../common/editor/fields/choice";
import { moduleFields, withFeature } from "../common/editor/fields/module";
import { mayDo, pollingFields, splitFields } from "../common/editor/fields/polling";
import { registerFlowNode } from "../common/editor/flow-node";
import { translatorFor } from "../common/editor/red";
import { inputRange } from "./editor/input-range";
import { scaleField } from "./editor/scale-box";
import { DEADBAND, ON_FAULT, OPERATION } from "./fields";

const terminals: Terminals = "analogIn";

function onFaultHint(draft: Draft): string {
  const isArray = draft.is("channel", "all") && !draft.mayBeOn("split");
  return translatorFor("dcon-analog-read")(`node.onFaultHint.${!draft.is("onFault", "error") ? "null" : isArray ? "array" : "error"}`);
}

registerFlowNode({
  type: "dcon-analog-read",
  family: "analog",
  fields: {
    ...moduleFields(withChannels("analogIn")),
    operation: choice(OPERATION, { only: { "read-cjc": withFeature("cold-junction") } }),
    channel: readChannel(terminals, mayDo("read")),
    onFault: { ...choice(ON_FAULT), initial: "error", applies: mayDo("read"), dormant: true, hint: onFaultHint },
    scale: { ...scaleField, applies: mayDo("read"), dormant: true },
    ...pollingFields(["read", "read-cjc"]),
    deadband: { rule: DEADBAND, applies: (draft) => draft.mayBeOn("onChange"), dormant: true },
    ...splitFields(["read"], (draft) => labelsRead(terminals, draft)),
  },
  aside: inputRange,
  notes: { range: mayDo("read") },
  doing: (draft, t) => [draft.is("operation", "read-cjc") ? t("node.word.cjc") : channelWord(terminals, draft) || t("node.word.all")],
});
