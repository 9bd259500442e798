import { registerCells } from "../../src/features/modbus";
import { DATA_TYPES, WORD_ORDERS } from "../../src/protocol/register-data";
import { defineNode } from "../common/flow-node";
import { unitWrite } from "../common/meant-write";
import { modbusNode } from "../common/modbus-node";
import { isPolling } from "../common/polling";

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
