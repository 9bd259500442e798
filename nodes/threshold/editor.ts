import { DIRECTIONS, inOrder, LEAST_STALE_MS, USUAL_STALE_MS } from "../../src/features/threshold";
import { all, anyNumber, duration, orMsg, unless } from "../common/editor/checks";
import { comboBox, fromMessage } from "../common/editor/controls/combo";
import { toNumber } from "../common/editor/draft";
import { choice } from "../common/editor/fields/choice";
import { registerFlowNode } from "../common/editor/flow-node";
import type { Check, FieldSpec } from "../common/editor/spec";
import { doubtSources } from "./editor/sources";
import { sentence, shortly } from "./editor/words";

const notCrossed: Check = (_, draft) => {
  const onWhen = DIRECTIONS.find((each) => draft.is("onWhen", each));
  const [onAt, offAt] = [toNumber(draft.get("onAt")), toNumber(draft.get("offAt"))];
  if (!onWhen || onAt === undefined || offAt === undefined) return undefined;
  return unless(inOrder({ onWhen, onAt, offAt }), onWhen === "low" ? "offAbove" : "offBelow");
};

const limit = (field: string, ...more: Check[]): FieldSpec => ({
  value: "",
  control: comboBox(() => [fromMessage(field)]),
  check: all(orMsg(anyNumber), ...more),
});

registerFlowNode({
  type: "dcon-threshold",
  family: "safety",
  hasBus: false,
  fields: {
    onWhen: choice(DIRECTIONS),
    onAt: limit("onAt"),
    offAt: limit("offAt", notCrossed),
    staleAfter: { value: USUAL_STALE_MS, check: duration(LEAST_STALE_MS), remark: doubtSources },
    minOff: { value: 0, check: duration(0) },
  },
  aside: (form) => (draft) => void form.find("[data-sentence]").text(sentence(draft, notCrossed(undefined, draft) !== undefined)),
  doing: (draft, t) => [shortly(draft) || t("node.palette")],
});
