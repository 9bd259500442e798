import { anAddress, orBlank } from "../common/editor/checks";
import { addressField, modelField } from "../common/editor/fields/module";
import { registerFlowNode } from "../common/editor/flow-node";
import type { ModelTest } from "../common/editor/spec";

/** A remote-control frame names only its target, which may be any module with outputs. */
const suits: ModelTest = ({ protocol, digital }) => protocol === "dcon" && digital !== undefined;

registerFlowNode({
  type: "dcon-listen",
  family: "digital",
  inputs: 0,
  fields: {
    address: { ...addressField("dcon", suits, false), check: orBlank(anAddress) },
    model: { ...modelField(suits), applies: (draft) => !draft.is("address", "") },
  },
  notes: { noDcon: (draft) => draft.lacksDcon },
  doing: (_, t) => [t("node.palette")],
});
