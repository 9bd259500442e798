import { MOST_BITS_READ } from "../../src/protocol/modbus-range";
import { modbusDoing, modbusFields } from "../common/editor/fields/modbus";
import { mayDo } from "../common/editor/fields/polling";
import { registerFlowNode } from "../common/editor/flow-node";

registerFlowNode({
  type: "dcon-modbus-coil",
  family: "modbus",
  writes: mayDo("write"),
  fields: modbusFields({ tables: { read: 1, "read-inputs": 2 }, width: () => 1, mostRead: MOST_BITS_READ }),
  doing: modbusDoing,
});
