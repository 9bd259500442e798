import { readAddress } from "../../src/protocol/address";
import { isRecord } from "../../src/values";
import { unless } from "../common/editor/checks";
import { isEnv, toWord, type Draft } from "../common/editor/draft";
import { anyModel } from "../common/editor/fields/choice";
import { remarkOnRow } from "../common/editor/fields/listed-device";
import { addressField, modelField } from "../common/editor/fields/module";
import { registerFlowNode } from "../common/editor/flow-node";
import { RED, translatorFor } from "../common/editor/red";
import type { ConfigCheck } from "../common/editor/spec";
import { ADDRESS } from "../common/fields/module";

const isSimulator: ConfigCheck = ({ transport }) => unless(isEnv(transport) || toWord(transport) === "simulator", "noSimulator");

/** The deploy takes any address, but then every message fails. */
function remarkOnAddress(draft: Draft): string | undefined {
  const bus = RED.nodes.node(draft.text("bus"));
  const [modules, { rows, all }] = [bus?.modules ?? [], draft.devices];
  const address = draft.device ? draft.device.address : readAddress(draft.get("address"));
  if (address === undefined || toWord(bus?.transport) !== "simulator" || !Array.isArray(modules) || !rows) return undefined;
  const devices = all
    .filter(({ fitted, model, mapId, saved }) => fitted && (model ?? mapId ?? isEnv(saved.model)))
    .map(({ saved }) => saved);
  const mayBeListed = [...modules.filter(isRecord), ...devices].some(
    (each) => isEnv(each.address) || readAddress(each.address) === address,
  );
  return mayBeListed ? undefined : translatorFor("dcon-simulate")("node.notSimulated");
}

registerFlowNode({
  type: "dcon-simulate",
  family: "tool",
  fields: {
    address: { ...addressField("dcon", anyModel, ADDRESS, "any"), remark: (draft) => remarkOnRow(draft) ?? remarkOnAddress(draft) },
    model: modelField(anyModel),
  },
  busCheck: isSimulator,
  doing: (_, t) => [t("node.palette")],
});
