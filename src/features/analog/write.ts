import { channelLabel } from "../../catalog/labels";
import { showType } from "../../catalog/ranges";
import { capability } from "../../dialects/capabilities";
import { candidateRanges } from "../../dialects/ranges";
import type { DconError } from "../../errors";
import type { Got, Handle } from "../../modules/handle";
import { t } from "../../text";
import { input, parseQuantity, refuse } from "../../values";
import { selectChannels, type Channel } from "../channels";

const PAYLOAD = input("msg.payload");

export function checkOneChannel({ index, field }: Channel): number {
  if (index === "all") throw refuse(field, index, t`one channel's number`);
  return index;
}

/** A module that refuses a value still moves to its limit, so the range is checked here first. */
export async function writeAnalog(handle: Handle, channel: Channel, payload: unknown): Promise<Got<{ value: number; unit: string }>> {
  const index = checkOneChannel(channel);
  const value = parseQuantity(payload, PAYLOAD);
  const refusal = (low: number, high: number, types: string): DconError =>
    refuse(PAYLOAD, value, t`a number from ${low} to ${high} (${types})`);
  return handle.run("write", (model) => {
    selectChannels(handle.module, model, "analogOut", channel);
    const outputs = capability(handle.module, model, "analogOut");
    const remembered = handle.module.recall(handle.module.knowledge.configuration)?.type;
    const types = model.analogOut?.types.filter((type) => !remembered || type === remembered) ?? [];
    const ranges = types.map((type) => candidateRanges(handle.module, model, type)[0]);
    const [low, high] = [Math.min(...ranges.map((range) => range.low)), Math.max(...ranges.map((range) => range.high))];
    if (ranges.length > 0 && (value < low || value > high)) throw refusal(low, high, types.map(showType).join(", "));

    return async (turn) => {
      const type = await outputs.readType(turn);
      const [range] = candidateRanges(turn, model, type);
      if (value < range.low || value > range.high) throw refusal(range.low, range.high, showType(type));
      if (value < 0 && !outputs.signed) throw refusal(0, range.high, showType(type));
      await outputs.write(turn, index, value, t`set ${channelLabel(model, "analogOut", index)} to ${value} ${range.unit}`);
      return { value, unit: range.unit };
    };
  });
}
