import { mayBeWrite } from "../common/failed-writes";
import { defineNode } from "../common/flow-node";
import { isPolling } from "../common/polling";
import { pointsHandler } from "./handler";

export = defineNode("dcon-modbus-points", { selfStarting: isPolling, writes: mayBeWrite, setup: pointsHandler });
