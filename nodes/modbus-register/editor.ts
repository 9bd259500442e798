import { choice } from "../common/editor/fields/choice";
import { modbusDoing, modbusFields } from "../common/editor/fields/modbus";
import { registerFlowNode } from "../common/editor/flow-node";

const WIDE = ["uint32", "int32", "float32"];

registerFlowNode({
  type: "dcon-modbus-register",
  family: "modbus",
  fields: {
    ...modbusFields({ tables: { read: 3, "read-inputs": 4 }, width: (draft) => (draft.is("dataType", ...WIDE) ? 2 : 1), mostRead: 125 }),
    dataType: choice(["uint16", "int16", ...WIDE]),
    order: choice(["ABCD", "CDAB", "BADC", "DCBA"]),
  },
  doing: modbusDoing,
});
