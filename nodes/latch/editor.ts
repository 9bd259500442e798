import type { Draft } from "../common/editor/draft";
import { channelWord, labelsRead, readChannel, type Terminals } from "../common/editor/fields/channel";
import { choice } from "../common/editor/fields/choice";
import { moduleFields, withFeature } from "../common/editor/fields/module";
import { mayDo, pollingFields, splitFields } from "../common/editor/fields/polling";
import { operationUnless, registerFlowNode } from "../common/editor/flow-node";
import { translatorFor } from "../common/editor/red";
import { LEVEL, OPERATION } from "./fields";

const READS = ["read", "read-and-clear"];
const terminals: Terminals = "inputs";
const latches = withFeature("latch");

function neverClears(draft: Draft): string {
  const { model } = draft;
  return draft.is("operation", "read") && (!model || latches(model)) ? translatorFor("dcon-latch")("node.neverClears") : "";
}

registerFlowNode({
  type: "dcon-latch",
  family: "digital",
  writes: mayDo("clear"),
  fields: {
    ...moduleFields(withFeature("latch", "pulse-inputs")),
    operation: {
      ...choice(OPERATION, { only: { "read-and-clear": latches, clear: latches } }),
      initial: "read-and-clear",
      hint: neverClears,
    },
    level: choice(LEVEL, { only: { low: latches } }),
    channel: readChannel(terminals),
    ...pollingFields(READS),
    ...splitFields(READS, (draft) => labelsRead(terminals, draft)),
  },
  doing: (draft, t) => [mayDo(...READS)(draft) && channelWord(terminals, draft), t("node.palette"), operationUnless("read", draft)],
});
