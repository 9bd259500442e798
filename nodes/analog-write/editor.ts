import { channelWord, oneChannel, withChannels, type Terminals } from "../common/editor/fields/channel";
import { moduleFields } from "../common/editor/fields/module";
import { registerFlowNode } from "../common/editor/flow-node";

const terminals: Terminals = () => "analogOut";

registerFlowNode({
  type: "dcon-analog-write",
  family: "analog",
  fields: { ...moduleFields(withChannels("analogOut")), channel: oneChannel(terminals) },
  doing: (draft) => [channelWord(terminals, draft)],
});
