import { channelCount, type ChannelKind } from "../../src/catalog/labels";
import type { Model } from "../../src/catalog/types";

export interface PickedChannel {
  readonly kind: ChannelKind;
  readonly channel: number;
}

/** The channels to make nodes for, by the node's type. `all` is one node for the whole module. */
export type ChannelPicks = Partial<Record<PickGroup, "all" | readonly PickedChannel[]>>;

export const PICK_GROUPS = {
  "analog-read": ["analogIn"],
  "dio-read": ["inputs", "outputs"],
  counter: ["counters"],
  "dio-write": ["outputs"],
  "analog-write": ["analogOut"],
} as const satisfies Record<string, readonly ChannelKind[]>;

export type PickGroup = keyof typeof PICK_GROUPS;

export const writes = (group: PickGroup): boolean => group.endsWith("-write");

export function groupsOf(model: Model): PickGroup[] {
  return (Object.keys(PICK_GROUPS) as PickGroup[]).filter((group) => PICK_GROUPS[group].some((kind) => channelCount(model, kind) > 0));
}

export function allReadings(model: Model): ChannelPicks {
  return Object.fromEntries(groupsOf(model).flatMap((group) => (writes(group) ? [] : [[group, "all"]])));
}
