import { PROTOCOLS, readAddress } from "../../src/protocol/address";
import { all, anAddress, duration, unless } from "../common/editor/checks";
import { checkBoxes, wordsIn } from "../common/editor/controls/basic";
import { flag } from "../common/editor/fields/choice";
import { addressBox } from "../common/editor/fields/module";
import { registerFlowNode } from "../common/editor/flow-node";
import type { Check } from "../common/editor/spec";

const notBeforeFrom: Check = (value, draft) => unless((readAddress(value) ?? 0) >= (readAddress(draft.get("from")) ?? 0), "beforeFrom");
const someProtocols: Check = (value) =>
  unless(wordsIn(value).length > 0 && wordsIn(value).every((word) => PROTOCOLS.some((protocol) => protocol === word)), "protocols");
const carried: Check = (value, draft) => unless(!draft.lacksDcon || !wordsIn(value).includes("dcon"), "noDcon");

registerFlowNode({
  type: "dcon-scan",
  family: "tool",
  fields: {
    from: { value: 0, control: addressBox(), check: anAddress },
    to: { value: 255, control: addressBox(), check: all(anAddress, notBeforeFrom) },
    protocols: { value: ["dcon"], control: checkBoxes, check: all(someProtocols, carried) },
    timeout: { value: 50, check: duration(1, 10_000) },
    deep: flag((draft) => !draft.lacksDcon),
  },
  doing: (draft, t) => [t("node.palette"), ["from", "to"].map((end) => readAddress(draft.get(end)) ?? draft.text(end)).join("-")],
});
