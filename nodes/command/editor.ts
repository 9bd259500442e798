import { registerFlowNode } from "../common/editor/flow-node";

registerFlowNode({ type: "dcon-command", family: "tool", fields: {}, doing: (_, t) => [t("node.palette")] });
