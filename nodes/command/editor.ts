import { registerFlowNode } from "../common/editor/flow-node";
import { carriesDcon } from "../common/editor/references";

registerFlowNode({
  type: "dcon-command",
  family: "tool",
  writes: () => true,
  fields: {},
  busCheck: carriesDcon,
  doing: (_, t) => [t("node.palette")],
});
