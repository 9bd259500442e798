import { allOption, channelWord, oneChannel, withChannels, type Terminals } from "../common/editor/fields/channel";
import { choice } from "../common/editor/fields/choice";
import { moduleFields } from "../common/editor/fields/module";
import { mayDo } from "../common/editor/fields/polling";
import { operationUnless, registerFlowNode } from "../common/editor/flow-node";
import { OPERATION } from "./fields";

const terminals: Terminals = "analogOut";

registerFlowNode({
  type: "dcon-analog-write",
  family: "analog",
  writes: mayDo("write"),
  fields: {
    ...moduleFields(withChannels("analogOut")),
    operation: choice(OPERATION),
    channel: oneChannel(terminals, [allOption()], mayDo("read")),
  },
  notes: { payload: mayDo("write"), read: mayDo("read") },
  doing: (draft) => [operationUnless("", draft), channelWord(terminals, draft)],
});
