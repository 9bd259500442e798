import { channelLabel } from "../../catalog/labels";
import { showType, type Range } from "../../catalog/ranges";
import { DconError } from "../../errors";
import { hex } from "../../protocol/address";
import { outputWrite } from "../../protocol/dcon-request";
import { t } from "../../text";
import { input, parseQuantity, refuse } from "../../values";
import { selectChannels, type Channel } from "../channels";
import type { Got, Handle } from "../../modules/handle";
import type { ModuleTurn } from "../../modules/turn";
import { formatFixed } from "./fields";
import { formatOf, SETTINGS_MAX_AGE_MS } from "./layout";
import { candidateRanges } from "./ranges";

const PAYLOAD = input("msg.payload");

export function checkOneChannel({ index, field }: Channel): number {
  if (index === "all") throw refuse(field, index, t`one channel's number`);
  return index;
}

/** Read afresh each time: a value meant for another range would be a wrong output. */
async function outputRange(turn: ModuleTurn): Promise<Range & { type: string }> {
  const configuration = await turn.configuration(0);
  if (formatOf(turn, configuration) !== "engineering") {
    throw new DconError("UNSUPPORTED", t`${turn.subject} is not in engineering format. Set its format to engineering with a module node`);
  }
  return { ...candidateRanges(turn.module, turn.model, configuration.type)[0], type: configuration.type };
}

/** A module that refuses a value still moves to its limit, so the range is checked here first. */
export async function writeAnalog(handle: Handle, channel: Channel, payload: unknown): Promise<Got<{ value: number; unit: string }>> {
  const index = checkOneChannel(channel);
  const value = parseQuantity(payload, PAYLOAD);
  const refusal = (low: number, high: number, types: string): DconError =>
    refuse(PAYLOAD, value, t`a number from ${low} to ${high} (${types})`);
  return handle.run("write", (model) => {
    selectChannels(handle.module, model, "analogOut", channel);
    const { configuration } = handle.module.knowledge;
    const remembered = configuration && handle.module.stillHolds(configuration, SETTINGS_MAX_AGE_MS) ? configuration.value.type : undefined;
    const types = model.analogOut?.types.filter((type) => !remembered || type === remembered) ?? [];
    const ranges = types.map((type) => candidateRanges(handle.module, model, type)[0]);
    const [low, high] = [Math.min(...ranges.map((range) => range.low)), Math.max(...ranges.map((range) => range.high))];
    if (ranges.length > 0 && (value < low || value > high)) throw refusal(low, high, types.map(showType).join(", "));

    return async (turn) => {
      const range = await outputRange(turn);
      if (value < range.low || value > range.high) throw refusal(range.low, range.high, showType(range.type));
      const data = formatFixed(value, 5, 2);
      const single = model.analogOut?.channels === 1;
      if (single && data.startsWith("-")) throw refusal(0, range.high, showType(range.type));
      const what = t`set ${channelLabel(model, "analogOut", index)} to ${value} ${range.unit}`;
      await turn.dcon(outputWrite(single ? `#${data.slice(1)}` : `#${hex(index, 1)}${data}`, what));
      return { value, unit: range.unit };
    };
  });
}
