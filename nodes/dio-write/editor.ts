import { duration } from "../common/editor/checks";
import { channelWord, oneOrAllChannels, withChannels, type Terminals } from "../common/editor/fields/channel";
import { moduleFields } from "../common/editor/fields/module";
import { registerFlowNode } from "../common/editor/flow-node";

const terminals: Terminals = "outputs";

registerFlowNode({
  type: "dcon-dio-write",
  family: "digital",
  writes: () => true,
  fields: {
    ...moduleFields(withChannels("outputs")),
    channel: oneOrAllChannels(terminals),
    pulse: { value: 0, check: duration(0), applies: (draft) => !draft.is("channel", "all") },
  },
  notes: { one: (draft) => !draft.is("channel", "all"), all: (draft) => draft.is("channel", "all") },
  doing: (draft, t) => [
    t(draft.is("pulse", "0") ? "word.operation.write" : "node.word.pulse"),
    channelWord(terminals, draft) || t("node.word.all"),
  ],
});
