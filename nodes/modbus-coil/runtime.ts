import { COIL_CELLS } from "../../src/features/modbus";
import { mayBeWrite } from "../common/failed-writes";
import { defineNode } from "../common/flow-node";
import { modbusNode } from "../common/modbus-node";
import { isPolling } from "../common/polling";

export = defineNode("dcon-modbus-coil", {
  selfStarting: isPolling,
  writes: mayBeWrite,
  setup: (context) => modbusNode(context, COIL_CELLS),
});
