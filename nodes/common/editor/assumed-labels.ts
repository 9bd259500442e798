import { channelCount, channelLabel, labelsAssumed, type ChannelKind } from "../../../src/catalog/labels";
import { findModel, prefixed } from "../../../src/catalog/lookup";
import type { Model } from "../../../src/catalog/types";
import { translate } from "./red";

function showSpan(model: Model, kind: ChannelKind): string {
  const ends = [0, channelCount(model, kind) - 1].map((channel) => channelLabel(model, kind, channel));
  return [...new Set(ends)].join("–");
}

/** A module does not tell its vendor, so it may be one whose terminals are known to be labelled otherwise. */
function otherMakes(model: Model, kind: ChannelKind): string[] {
  return model.vendors
    .flatMap((vendor) => findModel(prefixed(vendor, model.name)) ?? [])
    .filter((make) => channelLabel(make, kind, 0) !== channelLabel(model, kind, 0))
    .map((make) => translate("hint.otherLabels", { model: make.title, first: channelLabel(make, kind, 0) }));
}

/** Says which labels of these kinds of channel are assumed; empty if none is. */
export function assumedLabelsNote(model: Model | undefined, ...kinds: ChannelKind[]): string {
  const assumed = kinds.filter((kind) => model && labelsAssumed(model, kind));
  if (!model || assumed.length === 0) return "";
  const labels = assumed.map((kind) => showSpan(model, kind)).join(", ");
  return [translate("hint.assumedLabels", { labels }), ...assumed.flatMap((kind) => otherMakes(model, kind))].join(" ");
}
