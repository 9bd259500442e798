import type { ChannelKind } from "../../src/catalog/labels";
import { assumedLabelsNote } from "../common/editor/assumed-labels";
import { orBlank } from "../common/editor/checks";
import type { Draft } from "../common/editor/draft";
import { channelWord, labelsOf, readChannel, withChannels, type Terminals } from "../common/editor/fields/channel";
import { anyModel, choice, flag, operation } from "../common/editor/fields/choice";
import { moduleFields, withFeature } from "../common/editor/fields/module";
import { mayDo, pollingFields, splitFields } from "../common/editor/fields/polling";
import { operationUnless, registerFlowNode } from "../common/editor/flow-node";

const READS = ["read", "read-sample"];
const reading = mayDo(...READS);
const { address, model } = moduleFields(({ digital }) => digital !== undefined);

const terminals: Terminals = (model, draft) => (withChannels("inputs")(model) && !draft.is("source", "outputs") ? "inputs" : "outputs");

const sources = (draft: Draft): ChannelKind[] => (["inputs", "outputs"] as const).filter((kind) => draft.mayBe("source", "both", kind));
const splitLabels = (draft: Draft): string[] => sources(draft).flatMap((kind) => labelsOf(kind, draft) ?? []);

registerFlowNode({
  type: "dcon-dio-read",
  family: "digital",
  fields: {
    // Sampling is a broadcast, and needs no address.
    address: { ...address, check: (value, draft) => (reading(draft) ? address.check : orBlank(address.check))(value, draft) },
    model,
    operation: operation({ read: anyModel, sample: withFeature("sample"), "read-sample": withFeature("sample") }),
    source: { ...choice({ both: anyModel, inputs: withChannels("inputs"), outputs: withChannels("outputs") }), applies: reading },
    channel: { ...readChannel(terminals, reading), hint: (draft) => assumedLabelsNote(draft.model, ...sources(draft)) },
    invert: flag((draft) => reading(draft) && !draft.is("source", "outputs") && draft.model?.digital?.inputs !== 0),
    ...pollingFields(READS),
    ...splitFields(READS, splitLabels),
  },
  doing: (draft, t) => {
    const source = ["inputs", "outputs"].find((kind) => draft.is("source", kind)) ?? "both";
    return [operationUnless("read", draft), reading(draft) && (channelWord(terminals, draft) || t(`node.word.${source}`))];
  },
});
