import { modbusDoing, modbusFields } from "../common/editor/fields/modbus";
import { mayDo } from "../common/editor/fields/polling";
import { registerFlowNode } from "../common/editor/flow-node";

registerFlowNode({
  type: "dcon-modbus-coil",
  family: "modbus",
  writes: mayDo("write"),
  fields: modbusFields({ tables: { read: 1, "read-inputs": 2 }, width: () => 1, mostRead: 2000 }),
  doing: modbusDoing,
});
