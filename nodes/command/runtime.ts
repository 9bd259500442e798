import { sendRaw } from "../../src/features/raw";
import { t } from "../../src/text";
import { defineNode } from "../common/runtime/define-node";
import { rawWrite } from "../common/runtime/write-target";
import { needsProtocol } from "../common/runtime/target";

export = defineNode("dcon-command", {
  writes: rawWrite,
  setup(context) {
    const { network, owner, addressees } = context;
    needsProtocol(context, "dcon");
    return async (msg) => {
      const { address, reply } = await sendRaw(network.modules, owner, msg.payload, (station) => addressees.note(msg, station));
      return { outputs: [{ payload: reply, dcon: { address, model: null } }], summary: reply ?? t`sent` };
    };
  },
});
