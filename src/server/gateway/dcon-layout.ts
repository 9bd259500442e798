// Where a gateway shows a DCON module's channels. It imports nothing of Node.js, so the editor's register list uses it too.
import { channelCount, channelLabel, counterKind, type ChannelKind } from "../../catalog/labels";
import { countsOnInputs } from "../../catalog/lookup";
import type { Model } from "../../catalog/types";
import type { Row, TableName } from "../../maps/types";

/** The channels of one kind, one after another from `start`. */
export interface Block {
  readonly kind: ChannelKind;
  readonly table: TableName;
  readonly start: number;
  /** For registers. Each takes two, the high word first. */
  readonly dataType?: "float32" | "uint32";
}

export const BLOCKS: readonly Block[] = [
  { kind: "outputs", table: "coil", start: 0 },
  { kind: "inputs", table: "discrete", start: 0 },
  { kind: "analogIn", table: "input", start: 0, dataType: "float32" },
  { kind: "counters", table: "input", start: 100, dataType: "uint32" },
  { kind: "analogOut", table: "holding", start: 0, dataType: "float32" },
];

export const widthOf = ({ dataType }: Block): number => (dataType ? 2 : 1);

export function channelsOf(model: Model, { kind }: Block): number {
  if (kind !== "counters") return channelCount(model, kind);
  return model.counters || countsOnInputs(model) ? channelCount(model, counterKind(model)) : 0;
}

/** The module as the rows of a map. */
export function dconRows(model: Model, writable: boolean): Row[] {
  return BLOCKS.flatMap((block) =>
    Array.from({ length: channelsOf(model, block) }, (_, channel) => {
      const { kind, table, start, dataType } = block;
      return { name: channelLabel(model, kind, channel), table, start: start + channel * widthOf(block), dataType, writable };
    }),
  );
}
