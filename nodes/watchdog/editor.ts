import { unless } from "../common/editor/checks";
import { withChannels } from "../common/editor/fields/channel";
import { choice, flag } from "../common/editor/fields/choice";
import { moduleFields, withFeature } from "../common/editor/fields/module";
import { mayDo } from "../common/editor/fields/polling";
import { operationUnless, registerFlowNode } from "../common/editor/flow-node";
import type { Check, Condition, ModelTest } from "../common/editor/spec";
import { optional } from "../common/fields/rule";
import { remarkOnFeedSource } from "./editor/feed-source";
import { safeValues } from "./editor/safe-values";
import { remarkOnSecondArmer } from "./editor/second-armer";
import { outlastsAnExchange } from "./editor/trip-time";
import { AUTO_RESET, MODE, operationRule, TRIP_AFTER } from "./fields";

const guarded = withFeature("watchdog");
const storesValues: ModelTest = (model) => withChannels("outputs")(model) || model.analogOut?.stores !== undefined;
/** The M7244 has no watchdog, but it has power-on values. */
const suits: ModelTest = (model) => guarded(model) || model.digital?.coils?.powerOn !== undefined;
const arms: Condition = (draft) => draft.mayBe("mode", "auto", "heartbeat");
const mayArm: Condition = (draft) => arms(draft) || mayDo("enable")(draft);
const fixedIfArming: Check = (_, draft) => unless(!draft.is("address", "msg") || draft.mayBe("mode", "manual"), "armWithMsg");
const { address, model } = moduleFields(suits);

registerFlowNode({
  type: "dcon-watchdog",
  family: "safety",
  writes: mayDo("reset", "enable", "disable", "store-safe", "store-power-on"),
  fields: {
    address: { ...address, check: (value, draft) => fixedIfArming(value, draft) ?? address.check?.(value, draft) },
    model,
    mode: { ...choice(MODE, { only: { auto: guarded, heartbeat: guarded } }), remark: remarkOnSecondArmer },
    tripAfter: { rule: TRIP_AFTER, check: outlastsAnExchange, applies: mayArm, dormant: true },
    autoReset: { ...flag(AUTO_RESET, arms), remark: remarkOnFeedSource },
    // The default depends on the mode, so the list has a blank entry for it.
    operation: choice(optional(operationRule()), {
      only: {
        "": guarded,
        status: guarded,
        feed: guarded,
        reset: guarded,
        enable: guarded,
        disable: guarded,
        "read-values": storesValues,
        "store-safe": (model) => guarded(model) && storesValues(model),
        "store-power-on": storesValues,
      },
    }),
  },
  aside: safeValues,
  notes: {
    staysArmed: mayArm,
    autoReset: (draft) => arms(draft) && draft.mayBeOn("autoReset"),
    store: (draft) => draft.is("operation", "store-safe", "store-power-on"),
  },
  doing: (draft, t) => [t("node.palette"), operationUnless("", draft)],
});
