import { anyModel } from "../common/editor/fields/choice";
import { moduleFields } from "../common/editor/fields/module";
import { registerFlowNode } from "../common/editor/flow-node";

registerFlowNode({ type: "dcon-simulate", family: "tool", fields: moduleFields(anyModel), doing: (_, t) => [t("node.palette")] });
