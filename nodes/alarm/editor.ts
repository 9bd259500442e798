import { anyModel, operation } from "../common/editor/fields/choice";
import { moduleFields, withFeature } from "../common/editor/fields/module";
import { mayDo, pollingFields } from "../common/editor/fields/polling";
import { operationUnless, registerFlowNode } from "../common/editor/flow-node";

registerFlowNode({
  type: "dcon-alarm",
  family: "safety",
  writes: mayDo("configure", "clear"),
  fields: {
    ...moduleFields(withFeature("alarm")),
    operation: operation({ read: anyModel, configure: anyModel, clear: anyModel }),
    ...pollingFields(["read"]),
  },
  notes: { configure: (draft) => draft.is("operation", "configure") },
  doing: (draft, t) => [t("node.palette"), operationUnless("read", draft)],
});
