import { addressField, modelField } from "../common/editor/fields/module";
import { registerFlowNode } from "../common/editor/flow-node";
import { carriesDcon } from "../common/editor/references";
import type { ModelTest } from "../common/editor/spec";
import { ADDRESS } from "../common/fields/module";
import { optional } from "../common/fields/rule";

/** A remote-control frame names only its target, which may be any module with outputs. */
const suits: ModelTest = ({ protocol, digital }) => protocol === "dcon" && digital !== undefined;

registerFlowNode({
  type: "dcon-listen",
  family: "digital",
  inputs: 0,
  fields: {
    address: addressField("dcon", suits, optional({ ...ADDRESS, takesMsg: false })),
    model: { ...modelField(suits), applies: (draft) => !draft.is("address", ""), ifHidden: "ignored" },
  },
  busCheck: carriesDcon,
  doing: (_, t) => [t("node.palette")],
});
