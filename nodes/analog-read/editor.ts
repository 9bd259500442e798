import { isRecord } from "../../src/values";
import { anyNumber, firstReason, unless } from "../common/editor/checks";
import { listBox, type Item } from "../common/editor/controls/list";
import { selectWidget } from "../common/editor/controls/select";
import { toInteger, toNumber, toWord, type Draft } from "../common/editor/draft";
import {
  aChannel,
  allOption,
  channelOptions,
  channelWord,
  labelsOf,
  readChannel,
  withChannels,
  type Terminals,
} from "../common/editor/fields/channel";
import { anyModel, choice, operation } from "../common/editor/fields/choice";
import { moduleFields, withFeature } from "../common/editor/fields/module";
import { mayDo, pollingFields, splitFields } from "../common/editor/fields/polling";
import { registerFlowNode } from "../common/editor/flow-node";
import { translatorFor } from "../common/editor/red";
import type { Check } from "../common/editor/spec";

const LIMITS = ["inMin", "inMax", "outMin", "outMax"];
const terminals: Terminals = "analogIn";

const scaleBox = listBox(
  [
    {
      key: "channel",
      build: (cell, saved) =>
        selectWidget($("<select>").appendTo(cell), saved, (draft) => [allOption(), ...channelOptions(terminals, draft)]),
    },
    ...[...LIMITS, "unit"].map((key) => ({ key })),
  ],
  (rows, draft): Item => {
    let channel = toInteger(draft.get("channel")) ?? 0;
    while (rows.some((row) => toInteger(row.channel) === channel)) channel++;
    return { channel, inMin: 4, inMax: 20, outMin: 0, outMax: 100, unit: "%" };
  },
);

const aScale: Check = (value, draft) => {
  if (!Array.isArray(value) || !value.every(isRecord)) return unless(false, "list");
  const reasons = value.flatMap((row) => [
    toWord(row.channel) === "all" ? undefined : firstReason(row.channel, draft, aChannel(terminals)),
    ...LIMITS.map((key) => firstReason(row[key], draft, anyNumber)),
    unless((toNumber(row.inMin) ?? NaN) !== toNumber(row.inMax), "emptySpan"),
  ]);
  return reasons.find(Boolean) ?? unless(new Set(value.map((row) => String(row.channel))).size === value.length, "sameChannel");
};

function onFaultHint(draft: Draft): string {
  const isArray = draft.is("channel", "all") && !draft.mayBeOn("split");
  return translatorFor("dcon-analog-read")(`node.onFaultHint.${!draft.is("onFault", "error") ? "null" : isArray ? "array" : "error"}`);
}

registerFlowNode({
  type: "dcon-analog-read",
  family: "analog",
  fields: {
    ...moduleFields(withChannels("analogIn")),
    operation: operation({ read: anyModel, "read-cjc": withFeature("cold-junction") }),
    channel: readChannel(terminals, mayDo("read")),
    onFault: { ...choice(["null", "error"]), initial: "error", applies: mayDo("read"), hint: onFaultHint },
    scale: { value: [], control: scaleBox, check: aScale, applies: mayDo("read") },
    ...pollingFields(["read", "read-cjc"]),
    deadband: {
      value: 0,
      check: (value) => unless(toNumber(value, 0) !== undefined, "notNegative"),
      applies: (draft) => draft.mayBeOn("onChange"),
    },
    ...splitFields(["read"], (draft) => labelsOf(terminals, draft)),
  },
  doing: (draft, t) => [draft.is("operation", "read-cjc") ? t("node.word.cjc") : channelWord(terminals, draft) || t("node.word.all")],
});
