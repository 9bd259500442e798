import { bytesOfValues } from "../../src/dialects/modbus/pdu";
import { requireReadable } from "../../src/features/modbus";
import { sendPdu } from "../../src/features/pdu";
import type { Handle } from "../../src/modules/handle";
import { showData } from "../../src/protocol/modbus-pdu";
import { t } from "../../src/text";
import { defineNode } from "../common/runtime/define-node";
import { showValues } from "../common/runtime/reading";
import type { Result } from "../common/runtime/result";
import { about } from "../common/runtime/target";
import { parseAsked, readPayload, type Asked } from "./payload";
import { requestTarget, requestWrite } from "./target";

async function perform(handle: Handle, asked: Asked): Promise<Result> {
  const dcon = { ...about(handle, undefined), fc: asked.code };
  if (asked.kind === "pdu") {
    const payload = await sendPdu(handle, asked);
    return { outputs: [{ payload, dcon }], summary: payload.length > 0 ? showData(payload) : t`sent` };
  }
  const { cells, start } = asked;
  if (asked.kind === "write") {
    await cells.write(handle, start, asked.values);
    return { outputs: [{ dcon: { ...dcon, start } }], summary: t`wrote ${showValues([asked.values].flat())}` };
  }
  requireReadable(handle, "BAD_INPUT");
  const payload = await cells.read(handle, asked.code, start, asked.count);
  const responseBuffer = { data: [...payload], buffer: bytesOfValues(payload) };
  return { outputs: [{ payload, dcon: { ...dcon, start }, properties: { responseBuffer } }], summary: showValues(payload) };
}

export = defineNode("dcon-modbus-request", {
  writes: requestWrite,
  setup(context) {
    const target = requestTarget(context);
    return async (msg) => perform(target(msg), parseAsked(readPayload(msg.payload)));
  },
});
