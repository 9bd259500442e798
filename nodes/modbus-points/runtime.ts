import { defineNode } from "../common/flow-node";
import { unitWrite } from "../common/meant-write";
import { isPolling } from "../common/polling";
import { pointsHandler } from "./handler";

export = defineNode("dcon-modbus-points", { selfStarting: isPolling, writes: unitWrite, setup: pointsHandler });
