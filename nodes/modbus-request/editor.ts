import { addressField } from "../common/editor/fields/module";
import { registerFlowNode } from "../common/editor/flow-node";
import { translate } from "../common/editor/red";
import { DEFAULT_ADDRESS } from "./fields";

registerFlowNode({
  type: "dcon-modbus-request",
  family: "modbus",
  writes: () => true,
  fields: {
    address: {
      ...addressField("modbus", ({ protocol }) => protocol === "modbus", DEFAULT_ADDRESS),
      hint: () => translate("hint.defaultUnit"),
    },
  },
  doing: (_, t) => [t("node.word")],
});
