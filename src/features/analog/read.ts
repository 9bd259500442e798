import type { Model } from "../../catalog/types";
import type { ValueAt } from "../../dialects/dialect";
import type { AnalogValue } from "../../dialects/readings";
import { hasCode } from "../../errors";
import type { Got, Handle } from "../../modules/handle";
import type { ModuleTurn } from "../../modules/turn";
import { channelMask, channelsIn, selectChannels, type Channel } from "../channels";
import { Shortcuts } from "./shortcuts";

export interface AnalogReading extends AnalogValue {
  /** The type code that the channel is set to. */
  readonly type: string;
}

interface Values {
  /** The type code of each channel that the module has, which depends on how its inputs are wired. */
  readonly types: readonly string[];
  /** Absent if the module has none of the wanted channels. */
  readonly valueAt?: ValueAt;
}

async function readValues(turn: ModuleTurn, wants: number): Promise<Values> {
  const inputs = turn.use("analogIn");
  const layout = await turn.remembered(inputs.readLayout);
  const { types } = layout;
  const channels = channelsIn(turn.module, turn.model, "analogIn", wants, types.length);
  if (channels.length === 0) return { types };
  try {
    return { types, valueAt: await turn.module.part(Shortcuts).read(turn, inputs, layout, channels) };
  } catch (error) {
    // The likeliest cause is that the module's format or channels have changed since its layout was cached.
    if (hasCode(error, "BAD_REPLY", "REJECTED")) turn.module.identity.invalidate("changed");
    throw error;
  }
}

/** Callers who wait together share one read, of all the channels that they want between them. */
export async function readAnalog(handle: Handle, channel: Channel): Promise<Got<AnalogReading[]>> {
  const check = (model: Model, count?: number): number[] => selectChannels(handle.module, model, "analogIn", channel, count);
  const { model, value } = await handle.read({ key: "analog", wants: channelMask(channel), check, work: readValues });
  const { types, valueAt } = value;
  const channels = check(model, types.length);
  return { model, value: valueAt ? channels.map((each) => ({ ...valueAt(each), type: types[each] ?? "" })) : [] };
}

export function readColdJunction(handle: Handle): Promise<Got<number>> {
  return handle.read({ key: "cold junction", needs: "coldJunction", work: (turn) => turn.use("coldJunction")(turn) });
}
