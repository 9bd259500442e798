import { channelLabel, type ChannelKind } from "../../../src/catalog/labels";
import type { Model } from "../../../src/catalog/types";
import type { Channel } from "../../../src/features/channels";
import type { Handle } from "../../../src/modules/handle";
import { showBits } from "../../../src/protocol/bits";
import { t, type TextValue } from "../../../src/text";
import type { Fault, Output } from "./result";
import { about } from "./target";

/** One channel of a reading. */
export interface Item {
  readonly channel: number;
  readonly value: unknown;
  /** Goes into `msg.dcon`. A change of `quality` there counts as a change. */
  readonly details?: Readonly<Record<string, unknown>>;
  /** It tells of something that happened, and will not be told again. */
  readonly event?: boolean;
  /** For an output: its module's `failedWrites`. A change there counts as a change. */
  readonly failedWrites?: number;
}

export interface LabelledItem extends Item {
  readonly label: string;
}

export interface Reading {
  readonly whole: Output;
  /** Wanted only for `split` and `onChange`. Empty if the reading has no channels. */
  items(): LabelledItem[];
  /** Keeps readings with the same labels apart for `onChange`, such as coil 0 and discrete input 0. */
  readonly table?: number;
  readonly summary: TextValue;
  readonly warning?: boolean;
  /** If present, no `null` is sent: these errors, now or earlier, stand for it. */
  readonly faults?: readonly Fault[];
  /** It holds no value at all, and so sends nothing. */
  readonly noValue?: boolean;
  /** It acknowledges a change, so `onChange` and `split` leave it alone. */
  readonly unfiltered?: boolean;
}

const MOST_SHOWN = 4;

export function showValues(values: readonly unknown[]): TextValue {
  if (values.length === 1 && typeof values[0] === "boolean") return values[0] ? t`on` : t`off`;
  if (values.every((value) => typeof value === "boolean")) return showBits(values.slice(0, 32)) + (values.length > 32 ? "…" : "");
  return (
    values
      .slice(0, MOST_SHOWN)
      .map((value) => String(value ?? "-"))
      .join(" ") + (values.length > MOST_SHOWN ? " …" : "")
  );
}

export function labelled(model: Model, kind: ChannelKind, items: readonly Item[]): LabelledItem[] {
  return items.map((item) => ({ ...item, label: channelLabel(model, kind, item.channel) }));
}

/** One value for a channel number, an array for `all`; each detail takes the payload's shape. */
export function channelReading(handle: Handle, model: Model, kind: ChannelKind, { index }: Channel, items: readonly Item[]): Reading {
  const shape = (pick: (item: Item) => unknown): unknown => (index === "all" ? items.map(pick) : items[0] && pick(items[0]));
  const dcon: Output["dcon"] = about(handle, model, index);
  for (const key of Object.keys(items[0]?.details ?? {})) dcon[key] = shape((item) => item.details?.[key]);
  const values = showValues(items.map((item) => item.value));
  return {
    whole: { payload: shape((item) => item.value), dcon },
    items: () => labelled(model, kind, items),
    summary: index === "all" ? values : t`${channelLabel(model, kind, index)} ${values}`,
  };
}

/** A reading that is not made of channels. */
export function plainReading(whole: Output, summary: TextValue): Reading {
  return { whole, items: () => [], summary };
}

export function acknowledgement(whole: Output, summary: TextValue): Reading {
  return { ...plainReading(whole, summary), unfiltered: true };
}
