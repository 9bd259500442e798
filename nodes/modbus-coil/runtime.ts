import { COIL_CELLS } from "../../src/features/modbus";
import { OPERATION, READS } from "../common/fields/modbus";
import { defineNode } from "../common/runtime/define-node";
import { modbusNode } from "../common/runtime/modbus-node";
import { isPolling } from "../common/runtime/polling";
import { unitWrite, unlessReading } from "../common/runtime/write-target";

export = defineNode("dcon-modbus-coil", {
  selfStarting: isPolling,
  writes: unlessReading(OPERATION, READS, unitWrite),
  setup: (context) => modbusNode(context, COIL_CELLS),
});
