import { COIL_CELLS } from "../../src/features/modbus";
import { defineNode } from "../common/runtime/flow-node";
import { unitWrite } from "../common/runtime/write-target";
import { modbusNode } from "../common/runtime/modbus-node";
import { isPolling } from "../common/runtime/polling";

export = defineNode("dcon-modbus-coil", {
  selfStarting: isPolling,
  writes: unitWrite,
  setup: (context) => modbusNode(context, COIL_CELLS),
});
