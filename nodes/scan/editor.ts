import { readAddress } from "../../src/protocol/address";
import { unless } from "../common/editor/checks";
import { checkBoxes, wordsIn } from "../common/editor/controls/basic";
import { flag } from "../common/editor/fields/choice";
import { addressBox } from "../common/editor/fields/module";
import { registerFlowNode } from "../common/editor/flow-node";
import type { Check } from "../common/editor/spec";
import { DEEP, FROM, SCANNED_PROTOCOLS, TIMEOUT, TO } from "./fields";

const notBeforeFrom: Check = (value, draft) =>
  unless((readAddress(value) ?? Infinity) >= (readAddress(draft.get("from")) ?? 0), "beforeFrom");
const carried: Check = (value, draft) => unless(!draft.lacksDcon || !wordsIn(value).includes("dcon"), "noDcon");

registerFlowNode({
  type: "dcon-scan",
  family: "tool",
  fields: {
    from: { rule: FROM, control: addressBox() },
    to: { rule: TO, control: addressBox(), check: notBeforeFrom },
    protocols: { rule: SCANNED_PROTOCOLS, control: checkBoxes, check: carried },
    timeout: { rule: TIMEOUT },
    deep: flag(DEEP, (draft) => !draft.lacksDcon),
  },
  doing: (draft, t) => [t("node.palette"), ["from", "to"].map((end) => readAddress(draft.get(end)) ?? draft.text(end)).join("-")],
});
