import { anAddress, orBlank } from "../common/editor/checks";
import { addressField, modelField, withFeature } from "../common/editor/fields/module";
import { registerFlowNode } from "../common/editor/flow-node";

const reports = withFeature("reports");

registerFlowNode({
  type: "dcon-listen",
  family: "digital",
  inputs: 0,
  fields: {
    address: { ...addressField("dcon", reports, false), check: orBlank(anAddress) },
    model: { ...modelField(reports), applies: (draft) => !draft.is("address", "") },
  },
  doing: (_, t) => [t("node.palette")],
});
