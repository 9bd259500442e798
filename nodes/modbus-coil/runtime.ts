import { COIL_CELLS } from "../../src/features/modbus";
import { defineNode } from "../common/flow-node";
import { unitWrite } from "../common/meant-write";
import { modbusNode } from "../common/modbus-node";
import { isPolling } from "../common/polling";

export = defineNode("dcon-modbus-coil", {
  selfStarting: isPolling,
  writes: unitWrite,
  setup: (context) => modbusNode(context, COIL_CELLS),
});
