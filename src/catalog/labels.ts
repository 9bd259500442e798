import type { Model } from "./types";

export type ChannelKind = "inputs" | "outputs" | "analogIn" | "analogOut";

const DIGITAL_LABELS = {
  zero: { inputs: "DI", outputs: "DO", first: 0 },
  relay: { inputs: "IN", outputs: "RL", first: 1 },
  one: { inputs: "DI", outputs: "DO", first: 1 },
} as const;

export function channelCount(model: Model, kind: ChannelKind): number {
  return (kind === "inputs" || kind === "outputs" ? model.digital?.[kind] : model[kind]?.channels) ?? 0;
}

/** What is printed beside the terminal. Channels count from 0 whatever the label says. */
export function channelLabel(model: Model, kind: ChannelKind, channel: number): string {
  if (kind === "analogIn") return `AI${channel}`;
  if (kind === "analogOut") return `AO${channel}`;
  const style = DIGITAL_LABELS[model.digital?.labels ?? "zero"];
  return `${style[kind]}${channel + style.first}`;
}

export function channelLabels(model: Model, kind: ChannelKind): string[] {
  return Array.from({ length: channelCount(model, kind) }, (_, channel) => channelLabel(model, kind, channel));
}
