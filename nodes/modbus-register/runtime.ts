import { registerCells } from "../../src/features/modbus";
import { OPERATION, ORDER, READS } from "../common/fields/modbus";
import { defineNode } from "../common/runtime/define-node";
import { modbusNode } from "../common/runtime/modbus-node";
import { isPolling } from "../common/runtime/polling";
import { unitWrite, unlessReading } from "../common/runtime/write-target";
import { DATA_TYPE } from "./fields";

export = defineNode("dcon-modbus-register", {
  selfStarting: isPolling,
  writes: unlessReading(OPERATION, READS, unitWrite),
  setup(context) {
    const { settings } = context;
    const format = { dataType: settings.get(DATA_TYPE), order: settings.get(ORDER) };
    const stringAccess = format.dataType === "string" ? (length: number) => registerCells({ ...format, length }) : undefined;
    return modbusNode(context, registerCells(format), stringAccess);
  },
});
