import { anyModel } from "../common/editor/fields/choice";
import { addressField, modelField } from "../common/editor/fields/module";
import { registerFlowNode } from "../common/editor/flow-node";
import { ADDRESS } from "../common/fields/module";

registerFlowNode({
  type: "dcon-simulate",
  family: "tool",
  fields: { address: addressField("dcon", anyModel, ADDRESS), model: modelField(anyModel) },
  doing: (_, t) => [t("node.palette")],
});
