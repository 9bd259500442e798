import { counterKind } from "../../src/catalog/labels";
import { countsOnInputs } from "../../src/catalog/lookup";
import { unless } from "../common/editor/checks";
import { comboBox } from "../common/editor/controls/combo";
import { isEnv, type Draft } from "../common/editor/draft";
import { channelWord, labelsRead, readChannel, withChannels, type Terminals } from "../common/editor/fields/channel";
import { choice } from "../common/editor/fields/choice";
import { moduleFields } from "../common/editor/fields/module";
import { mayDo, pollingFields, splitFields } from "../common/editor/fields/polling";
import { operationUnless, registerFlowNode } from "../common/editor/flow-node";
import { RED, translate } from "../common/editor/red";
import type { ModelTest } from "../common/editor/spec";
import { freeText } from "../common/fields/rule";
import { OPERATION, VALUE } from "./fields";

const terminals: Terminals = counterKind;
const measuresFrequency = withChannels("counters");
const suits: ModelTest = (model) => measuresFrequency(model) || countsOnInputs(model);

const stores = comboBox(() => [
  { value: "", label: translate("hint.defaultStore") },
  ...(RED.settings.context?.stores ?? []).map((store) => ({ value: store, label: store })),
]);

/** The deploy refuses a store that Node-RED does not have. It is only a remark, as the flow may be for another Node-RED. */
function unknownStore(draft: Draft): string | undefined {
  const known = ["", "default", ...(RED.settings.context?.stores ?? [])];
  return unless(isEnv(draft.get("store")) || known.includes(draft.text("store")), "store");
}

registerFlowNode({
  type: "dcon-counter",
  family: "digital",
  writes: mayDo("clear"),
  fields: {
    ...moduleFields(suits),
    operation: choice(OPERATION),
    channel: readChannel(terminals),
    value: choice(VALUE),
    store: { rule: freeText("store"), control: stores, remark: unknownStore },
    ...pollingFields(["read"]),
    ...splitFields(["read"], (draft) => labelsRead(terminals, draft)),
  },
  notes: {
    total: (draft) => mayDo("read")(draft) && draft.mayBe("value", "total"),
    setTotal: (draft) => draft.is("operation", "set-total"),
    setOwnTotal: (draft) => draft.is("operation", "msg"),
    frequency: ({ model }) => model !== undefined && measuresFrequency(model),
  },
  doing: (draft, t) => [channelWord(terminals, draft), t("node.palette"), operationUnless("read", draft)],
});
