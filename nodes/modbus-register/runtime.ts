import { registerCells } from "../../src/features/modbus";
import { DATA_TYPES, WORD_ORDERS } from "../../src/protocol/register-data";
import { defineNode } from "../common/runtime/flow-node";
import { unitWrite } from "../common/runtime/write-target";
import { modbusNode } from "../common/runtime/modbus-node";
import { isPolling } from "../common/runtime/polling";

export = defineNode("dcon-modbus-register", {
  selfStarting: isPolling,
  writes: unitWrite,
  setup(context) {
    const { settings } = context;
    const format = { dataType: settings.choice("dataType", DATA_TYPES), order: settings.choice("order", WORD_ORDERS) };
    const textCells = format.dataType === "string" ? (length: number) => registerCells({ ...format, length }) : undefined;
    return modbusNode(context, registerCells(format), textCells);
  },
});
