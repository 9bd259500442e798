import type { Model } from "../../catalog/types";
import type { AnalogValue } from "../../dialects/readings";
import { hasCode } from "../../errors";
import type { Got, Handle } from "../../modules/handle";
import type { ModuleTurn } from "../../modules/turn";
import { channelMask, channelsIn, selectChannels, type Channel } from "../channels";

async function readValues(turn: ModuleTurn, wants: number): Promise<(channel: number) => AnalogValue> {
  const inputs = turn.use("analogIn");
  const channels = channelsIn(turn.module, turn.model, "analogIn", wants);
  const layout = await turn.remembered(inputs.readLayout);
  try {
    return await inputs.read(turn, layout, channels);
  } catch (error) {
    // The likeliest cause is that its format or its channels are no longer what we remember.
    if (hasCode(error, "BAD_REPLY", "REJECTED")) turn.module.forget();
    throw error;
  }
}

/** Callers who wait together share one exchange: for one channel if that is all they want, else for all. */
export async function readAnalog(handle: Handle, channel: Channel): Promise<Got<AnalogValue[]>> {
  const check = (model: Model): number[] => selectChannels(handle.module, model, "analogIn", channel);
  const { model, value: valueOf } = await handle.read({ key: "analog", wants: channelMask(channel), check, work: readValues });
  return { model, value: check(model).map(valueOf) };
}

export function readColdJunction(handle: Handle): Promise<Got<number>> {
  return handle.read({ key: "cold junction", needs: "coldJunction", work: (turn) => turn.use("coldJunction")(turn) });
}
