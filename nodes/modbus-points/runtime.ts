import type { NodeAPI } from "node-red";
import { OFF_AT_START } from "../common/fields/pulse";
import type { NodeSpec } from "../common/runtime/context";
import { defineNode } from "../common/runtime/define-node";
import { watchFirstStart, type IsFirstStart } from "../common/runtime/first-start";
import { isPolling } from "../common/runtime/polling";
import { unitWrite, unlessReading } from "../common/runtime/write-target";
import { OPERATION } from "./fields";
import { pointsHandler } from "./handler";

const spec = (isFirstStart: IsFirstStart): NodeSpec => ({
  selfStarting: (settings) => isPolling(settings) || settings.get(OFF_AT_START),
  writes: unlessReading(OPERATION, ["read"], unitWrite),
  setup: (context) => pointsHandler(context, isFirstStart(context.path)),
});

export = (RED: NodeAPI): void => defineNode("dcon-modbus-points", spec(watchFirstStart(RED)))(RED);
