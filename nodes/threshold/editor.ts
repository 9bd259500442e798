import { DIRECTIONS, inOrder } from "../../src/features/threshold";
import { unless } from "../common/editor/checks";
import { comboBox, fromMessage } from "../common/editor/controls/combo";
import { isEnv, toNumber } from "../common/editor/draft";
import { choice, flag } from "../common/editor/fields/choice";
import { registerFlowNode } from "../common/editor/flow-node";
import type { Check, FieldSpec } from "../common/editor/spec";
import type { Rule } from "../common/fields/rule";
import { namedReading, remarkOnNames } from "./editor/names";
import { remarkOnSources } from "./editor/sources";
import { sentence, shortly } from "./editor/words";
import { MIN_OFF, OFF_AT, ON_AT, ON_WHEN, PERMITS, READING, REMEMBER, STALE_AFTER } from "./fields";

const notCrossed: Check = (_, draft) => {
  const onWhen = DIRECTIONS.find((each) => draft.is("onWhen", each));
  const [onAt, offAt] = [toNumber(draft.get("onAt")), toNumber(draft.get("offAt"))];
  if (!onWhen || onAt === undefined || offAt === undefined) return undefined;
  return unless(inOrder({ onWhen, onAt, offAt }), onWhen === "low" ? "offAbove" : "offBelow");
};

const limit = (rule: Rule): FieldSpec => ({ rule, control: comboBox(() => [fromMessage(rule.key)]) });

registerFlowNode({
  type: "dcon-threshold",
  family: "safety",
  hasBus: false,
  fields: {
    onWhen: choice(ON_WHEN),
    onAt: limit(ON_AT),
    offAt: { ...limit(OFF_AT), check: notCrossed },
    remember: {
      ...flag(REMEMBER),
      applies: (draft) => ["onAt", "offAt"].some((key) => draft.is(key, "msg") || isEnv(draft.get(key))),
      ifHidden: "ignored",
      dormant: true,
    },
    permits: { rule: PERMITS },
    reading: { rule: READING, check: namedReading, remark: remarkOnNames },
    staleAfter: { rule: STALE_AFTER, remark: remarkOnSources },
    minOff: { rule: MIN_OFF },
  },
  aside: (form) => (draft) => void form.find("[data-sentence]").text(sentence(draft, notCrossed(undefined, draft) !== undefined)),
  doing: (draft, t) => [shortly(draft) || t("node.palette")],
});
