import { modbusDoing, modbusFields } from "../common/editor/fields/modbus";
import { registerFlowNode } from "../common/editor/flow-node";

registerFlowNode({
  type: "dcon-modbus-coil",
  family: "modbus",
  fields: modbusFields({ digits: [0, 1], width: () => 1, most: 2000 }),
  doing: modbusDoing,
});
