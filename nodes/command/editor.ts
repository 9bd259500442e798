import { registerFlowNode } from "../common/editor/flow-node";

registerFlowNode({
  type: "dcon-command",
  family: "tool",
  writes: () => true,
  fields: {},
  notes: { noDcon: (draft) => draft.lacksDcon },
  doing: (_, t) => [t("node.palette")],
});
