import { unless } from "../common/editor/checks";
import { tickedByPulse } from "../common/editor/controls/ticked-by-pulse";
import { toBoolean, toInteger, type Draft } from "../common/editor/draft";
import { channelWord, oneOrAllChannels, withChannels, type Terminals } from "../common/editor/fields/channel";
import { moduleFields } from "../common/editor/fields/module";
import { registerFlowNode } from "../common/editor/flow-node";
import { OFF_AT_START, PULSE } from "../common/fields/pulse";

const terminals: Terminals = "outputs";

const hasOneOutput = (draft: Draft): boolean => !draft.is("address", "msg") && !draft.is("channel", "all", "msg");

registerFlowNode({
  type: "dcon-dio-write",
  family: "digital",
  writes: () => true,
  fields: {
    ...moduleFields(withChannels("outputs")),
    channel: oneOrAllChannels(terminals),
    pulse: {
      rule: PULSE,
      applies: (draft) => !draft.is("channel", "all"),
      ifHidden: (value) => unless(!toInteger(value), "pulseForAll"),
    },
    offAtStart: {
      rule: OFF_AT_START,
      control: tickedByPulse(hasOneOutput),
      applies: hasOneOutput,
      ifHidden: (value) => unless(!toBoolean(value), "offAtStart"),
    },
  },
  notes: { one: (draft) => !draft.is("channel", "all"), all: (draft) => draft.is("channel", "all") },
  doing: (draft, t) => [
    t(draft.is("pulse", "0") ? "word.operation.write" : "node.word.pulse"),
    channelWord(terminals, draft) || t("node.word.all"),
  ],
});
