import type { Model } from "./types";

type DigitalKind = "inputs" | "outputs";
export type ChannelKind = DigitalKind | "analogIn" | "analogOut" | "counters";

const USUAL_FIRST: Readonly<Record<ChannelKind, string>> = {
  inputs: "DI0",
  outputs: "DO0",
  analogIn: "AI0",
  analogOut: "AO0",
  counters: "CNT0",
};

const isDigital = (kind: ChannelKind): kind is DigitalKind => kind === "inputs" || kind === "outputs";

export function channelCount(model: Pick<Model, "digital" | Exclude<ChannelKind, DigitalKind>>, kind: ChannelKind): number {
  return (isDigital(kind) ? model.digital?.[kind] : model[kind]?.channels) ?? 0;
}

/** Most modules count on their digital inputs. */
export const counterKind = (model: Model): ChannelKind => (model.counters ? "counters" : "inputs");

/** The first label, if the documents of every vendor that the model may be from show the same one. */
function documentedFirst({ digital, vendors }: Model, kind: DigitalKind): string | undefined {
  const [first, ...others] = vendors.map((vendor) => digital?.labels?.[vendor]?.[kind]);
  return others.every((other) => other === first) ? first : undefined;
}

/**
 * Whether the terminals' labels are a guess, because the vendors' documents do not show them or disagree. Analog channels and counters
 * go by the commands' numbers, so theirs are never a guess.
 */
export function labelsAssumed(model: Model, kind: ChannelKind): boolean {
  return isDigital(kind) && channelCount(model, kind) > 0 && documentedFirst(model, kind) === undefined;
}

const countedFrom = (first: string, channel: number): string => first.replace(/\d+$/, (number) => String(Number(number) + channel));

/** The label of a channel that has no label of its model's own, as analog channels and counters never have. */
export const usualLabel = (kind: ChannelKind, channel: number): string => countedFrom(USUAL_FIRST[kind], channel);

/** What is printed beside the terminal. Channels count from 0 whatever the label says. */
export function channelLabel(model: Model, kind: ChannelKind, channel: number): string {
  const own = isDigital(kind) ? (documentedFirst(model, kind) ?? model.digital?.assumedLabels?.[kind]) : undefined;
  return own === undefined ? usualLabel(kind, channel) : countedFrom(own, channel);
}

export function channelLabels(model: Model, kind: ChannelKind): string[] {
  return Array.from({ length: channelCount(model, kind) }, (_, channel) => channelLabel(model, kind, channel));
}
