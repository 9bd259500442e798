import type { ChannelKind } from "../../src/catalog/labels";
import { assumedLabelsNote } from "../common/editor/assumed-labels";
import { isEnv, ruleIn, toInteger, type Draft } from "../common/editor/draft";
import { channelWord, labelsRead, readChannel, withChannels, type Terminals } from "../common/editor/fields/channel";
import { choice, flag } from "../common/editor/fields/choice";
import { moduleFields, withFeature } from "../common/editor/fields/module";
import { mayDo, pollingFields, splitFields } from "../common/editor/fields/polling";
import { operationUnless, registerFlowNode } from "../common/editor/flow-node";
import { optional } from "../common/fields/rule";
import { INVERT, OPERATION, SOURCE } from "./fields";

const READS = ["read", "read-sample"];
const reading = mayDo(...READS);
const { address, model } = moduleFields(({ digital }) => digital !== undefined);

const terminals: Terminals = (model, draft) => (withChannels("inputs")(model) && !draft.is("source", "outputs") ? "inputs" : "outputs");

const sources = (draft: Draft): ChannelKind[] => (["inputs", "outputs"] as const).filter((kind) => draft.mayBe("source", "both", kind));

function splitLabels(draft: Draft): string[] | undefined {
  const isOne = toInteger(draft.get("channel")) !== undefined && !isEnv(draft.get("source"));
  const labels = (isOne ? [terminals] : sources(draft)).flatMap((each) => labelsRead(each, draft) ?? []);
  return labels.length > 0 ? labels : undefined;
}

registerFlowNode({
  type: "dcon-dio-read",
  family: "digital",
  fields: {
    // Sampling is a broadcast, and needs no address.
    address: {
      ...address,
      rule: (draft) => (draft.mayBe("operation", "sample") ? optional(ruleIn(draft, address.rule)) : ruleIn(draft, address.rule)),
    },
    model,
    operation: choice(OPERATION, { only: { sample: withFeature("sample"), "read-sample": withFeature("sample") } }),
    source: {
      ...choice(SOURCE, { only: { inputs: withChannels("inputs"), outputs: withChannels("outputs") } }),
      applies: reading,
      dormant: true,
    },
    channel: { ...readChannel(terminals, reading), hint: (draft) => assumedLabelsNote(draft.model, ...sources(draft)) },
    invert: flag(INVERT, (draft) => reading(draft) && !draft.is("source", "outputs") && draft.model?.digital?.inputs !== 0),
    ...pollingFields(READS),
    ...splitFields(READS, splitLabels),
  },
  doing: (draft, t) => {
    const source = ["inputs", "outputs"].find((kind) => draft.is("source", kind)) ?? "both";
    return [operationUnless("read", draft), reading(draft) && (channelWord(terminals, draft) || t(`node.word.${source}`))];
  },
});
