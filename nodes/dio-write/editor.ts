import { unless } from "../common/editor/checks";
import { checkBox } from "../common/editor/controls/basic";
import { toBoolean, toInteger, type Draft } from "../common/editor/draft";
import { channelWord, oneOrAllChannels, withChannels, type Terminals } from "../common/editor/fields/channel";
import { moduleFields } from "../common/editor/fields/module";
import { registerFlowNode } from "../common/editor/flow-node";
import type { Control } from "../common/editor/spec";
import { OFF_AT_START, PULSE } from "../common/fields/pulse";

const terminals: Terminals = "outputs";

const hasOneOutput = (draft: Draft): boolean => !draft.is("address", "msg") && !draft.is("channel", "all", "msg");

/** Ticks itself when the node is first given a pulse, unless the user has already had a say. */
const tickedByPulse: Control = (element, saved, context) => {
  const isPulsed = (pulse: unknown): boolean => toInteger(pulse) !== 0;
  const form = element.closest("form");
  const pulse = form.find("#node-input-pulse");
  const box = checkBox(element, saved, context);
  let follows = !isPulsed(String(pulse.val()).trim() || 0) && box.read() === false;
  element.on("click", () => void (follows = false));
  // Bound before the dialog's own handler, which then sees the tick. A click on the box comes before its `input` event.
  form.on("input change", () => {
    const draft = context.draft();
    if (follows) element.prop("checked", isPulsed(draft.get("pulse")) && hasOneOutput(draft));
  });
  return box;
};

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
      control: tickedByPulse,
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
