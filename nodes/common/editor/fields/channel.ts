import { channelCount, channelLabels, type ChannelKind } from "../../../../src/catalog/labels";
import { mostChannels } from "../../../../src/catalog/most-channels";
import type { Model } from "../../../../src/catalog/types";
import { READ_CHANNEL, WRITE_CHANNEL } from "../../fields/module";
import { assumedLabelsNote } from "../assumed-labels";
import { unless, unlessMsg } from "../checks";
import { fromMessage } from "../controls/combo";
import { selectWidget, type Option } from "../controls/select";
import { isEnv, toInteger, toWord, type Draft } from "../draft";
import { translate } from "../red";
import type { Check, Condition, FieldSpec, ModelTest } from "../spec";

/** Which of a model's channels the node works on. */
export type Terminals = ChannelKind | ((model: Model, draft: Draft) => ChannelKind);

const kindOf = (terminals: Terminals, model: Model, draft: Draft): ChannelKind =>
  typeof terminals === "string" ? terminals : terminals(model, draft);

/** The most channels that any model may have. `auto` is never a board, but a variable may name one. */
function mostPossible(terminals: Terminals, draft?: Draft): number {
  const kinds: ChannelKind[] = typeof terminals === "string" ? [terminals] : ["inputs", "outputs", "counters"];
  return Math.max(...kinds.map((kind) => mostChannels(kind, isEnv(draft?.get("model")))));
}

export function withChannels(kind: ChannelKind): ModelTest {
  return (model) => channelCount(model, kind) > 0;
}

/** The terminals' labels, if the model is known. */
function labelsOf(terminals: Terminals, draft?: Draft): string[] | undefined {
  const model = draft?.model;
  return model && channelLabels(model, kindOf(terminals, model, draft));
}

/** The label of the node's one channel, or those of all. Nothing if the model is unknown, or lacks the channel. */
export function labelsRead(terminals: Terminals, draft: Draft): string[] | undefined {
  const only = toInteger(draft.get("channel"));
  const labels = labelsOf(terminals, draft)?.filter((_, channel) => only === undefined || channel === only);
  return labels?.length ? labels : undefined;
}

export function channelOptions(terminals: Terminals, draft?: Draft): Option[] {
  const labels = labelsOf(terminals, draft)?.map((label, channel) => `${channel} - ${label}`);
  return (labels ?? Array.from({ length: mostPossible(terminals, draft) }, (_, channel) => String(channel))).map((label, channel) => ({
    value: String(channel),
    label,
  }));
}

export function aChannel(terminals: Terminals): Check {
  return (value, draft) => {
    const model = draft.chosenModel;
    // A model without such channels is the fault of another field.
    const max = ((model && channelCount(model, kindOf(terminals, model, draft))) || mostPossible(terminals, draft)) - 1;
    return unless(toInteger(value, 0, max) !== undefined, "channel", { max });
  };
}

/** One channel, which must be given; a new node starts at 0. `others` are further choices, for as long as `allowed`. */
export function oneChannel(terminals: Terminals, others: Option[] = [], allowed: Condition = () => true): FieldSpec {
  const first = (draft?: Draft): Option[] => (!draft || allowed(draft) ? others : []);
  const isFirst = (value: unknown, draft: Draft): boolean => first(draft).some((option) => option.value === toWord(value));
  return {
    rule: WRITE_CHANNEL,
    initial: "0",
    control: (element, saved) =>
      selectWidget(element, saved, (draft) => [...first(draft), ...channelOptions(terminals, draft), fromMessage("channel")]),
    check: (value, draft) => (isFirst(value, draft) ? undefined : unlessMsg(aChannel(terminals))(value, draft)),
    remark(draft) {
      const count = labelsOf(terminals, draft)?.length || Infinity;
      return unless((toInteger(draft.get("channel")) ?? 0) < count, "channel", { max: count - 1 });
    },
    hint(draft) {
      const { model } = draft;
      return model ? assumedLabelsNote(model, kindOf(terminals, model, draft)) : "";
    },
  };
}

export const allOption = (): Option => ({ value: "all", label: translate("choice.all") });

export function oneOrAllChannels(terminals: Terminals): FieldSpec {
  return oneChannel(terminals, [allOption()]);
}

export function readChannel(terminals: Terminals, applies?: Condition): FieldSpec {
  return { ...oneOrAllChannels(terminals), rule: READ_CHANNEL, initial: undefined, applies, dormant: true };
}

/** The channel as a node's label shows it: `RL2`, or `ch 1` while the model is unknown; nothing for all. */
export function channelWord(terminals: Terminals, draft: Draft): string | false {
  const channel = toInteger(draft.get("channel"));
  if (channel !== undefined) return labelsOf(terminals, draft)?.[channel] ?? translate("word.channel", { channel });
  return !draft.is("channel", "all") && (draft.is("channel", "msg") ? "msg.channel" : draft.text("channel"));
}
