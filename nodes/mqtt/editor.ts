import { choice, flag } from "../common/editor/fields/choice";
import { registerFlowNode } from "../common/editor/flow-node";
import type { FieldSpec } from "../common/editor/spec";
import type { Rule } from "../common/fields/rule";
import { distinctTopics, hintOnSlow, knownDevices, remarkOnClearing, remarkOnGone } from "./editor/checks";
import { heldField, namingOf } from "./editor/held-fields";
import { TYPE } from "./editor/naming";
import { scaleField } from "./editor/scale-field";
import { say } from "./editor/strings";
import { topicField } from "./editor/topic-field";
import { topicsTable } from "./editor/topics-table";
import * as rules from "./fields";

const inTable = (rule: Rule): FieldSpec => ({ rule, control: heldField, devices: namingOf(rule.key) });

registerFlowNode({
  type: TYPE,
  family: "tool",
  writes: (draft) => String(draft.get("writable")) !== "",
  outputLabels: [say("output.publish"), say("output.subscribe")],
  fields: {
    topic: topicField,
    interval: { rule: rules.INTERVAL },
    deadband: { rule: rules.DEADBAND },
    format: choice(rules.FORMAT),
    devices: { ...inTable(rules.DEVICES), check: knownDevices, remark: remarkOnGone },
    labels: { ...inTable(rules.LABELS), check: distinctTopics },
    writable: inTable(rules.WRITABLE),
    omit: { ...inTable(rules.OMIT), remark: remarkOnClearing },
    deadbands: inTable(rules.DEADBANDS),
    intervals: { ...inTable(rules.INTERVALS), hint: hintOnSlow },
    scale: scaleField,
    requireTime: flag(rules.REQUIRE_TIME),
    bridged: {
      ...flag(rules.BRIDGED),
      remark: (draft) => (draft.mayBeOn("bridged") && draft.is("format", "value") ? say("remark.noTimes") : undefined),
    },
    discovery: flag(rules.DISCOVERY),
    discoveryPrefix: { rule: rules.DISCOVERY_PREFIX, applies: (draft) => draft.mayBeOn("discovery"), ifHidden: "ignored", dormant: true },
  },
  aside: topicsTable,
  doing: (draft) => ["MQTT", draft.text("topic")],
});
