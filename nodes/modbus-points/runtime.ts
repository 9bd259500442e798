import { defineNode } from "../common/runtime/flow-node";
import { unitWrite } from "../common/runtime/write-target";
import { isPolling } from "../common/runtime/polling";
import { pointsHandler } from "./handler";

export = defineNode("dcon-modbus-points", { selfStarting: isPolling, writes: unitWrite, setup: pointsHandler });
