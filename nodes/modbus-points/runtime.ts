import { defineNode } from "../common/runtime/define-node";
import { isPolling } from "../common/runtime/polling";
import { unitWrite, unlessReading } from "../common/runtime/write-target";
import { OPERATION } from "./fields";
import { pointsHandler } from "./handler";

export = defineNode("dcon-modbus-points", {
  selfStarting: isPolling,
  writes: unlessReading(OPERATION, ["read"], unitWrite),
  setup: pointsHandler,
});
