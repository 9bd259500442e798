import { channelLabel } from "../../catalog/labels";
import { rangesOf, showType } from "../../catalog/ranges";
import type { Model, Range } from "../../catalog/types";
import { candidateRanges } from "../../dialects/ranges";
import type { Got, Handle } from "../../modules/handle";
import type { ModuleTurn } from "../../modules/turn";
import { t } from "../../text";
import { input, parseQuantity, refuse } from "../../values";
import { selectChannels, type Channel } from "../channels";
import { ModuleEvents } from "../module-events";

const PAYLOAD = input("msg.payload");

export function checkOneChannel({ index, field }: Channel): number {
  if (index === "all") throw refuse(field, index, t`one channel's number`);
  return index;
}

function checkWithin({ module }: Handle, model: Model, types: readonly string[], value: number, least = -Infinity): void {
  const ranges = types.map((type) => candidateRanges(module, model, type)[0]);
  const [low, high] = [Math.max(least, Math.min(...ranges.map((range) => range.low))), Math.max(...ranges.map((range) => range.high))];
  if (value >= low && value <= high) return;
  throw refuse(PAYLOAD, value, t`a number from ${low} to ${high} (${types.map((type) => showType(model, type)).join(", ")})`);
}

/** A module that refuses an out-of-range value still moves its output to the end of the range, so the range is checked here first. */
export async function writeAnalog(handle: Handle, channel: Channel, payload: unknown): Promise<Got<{ value: number; unit: string }>> {
  const { module } = handle;
  const index = checkOneChannel(channel);
  const value = parseQuantity(payload, PAYLOAD);
  return handle.run("write", (model) => {
    selectChannels(module, model, "analogOut", channel);
    const possible = model.analogOut?.types ?? [];
    const remembered = module.identity.configuration()?.type ?? "";
    if (remembered === "" || possible.includes(remembered)) checkWithin(handle, model, remembered ? [remembered] : possible, value);

    return async (turn) => {
      const [output] = await turn.use("analogOut")(turn, [index]);
      if (!output) throw new Error(`Output ${index} was not found`);
      checkWithin(handle, model, [output.type], value, output.signed ? -Infinity : 0);
      const [{ unit }] = candidateRanges(turn, model, output.type);
      const events = module.part(ModuleEvents);
      await events.ofWrite(output.write(value, t`set ${channelLabel(model, "analogOut", index)} to ${value} ${unit}`));
      events.tell({ kind: "written", by: handle.caller.owner, channel: index, value });
      return { value, unit };
    };
  });
}

export interface OutputReading {
  readonly channel: number;
  readonly value: number;
  /** Absent for a type that we do not know. */
  readonly range: Range | undefined;
}

export async function readOutputsIn(turn: ModuleTurn, channels: readonly number[]): Promise<OutputReading[]> {
  const outputs = await turn.use("analogOut")(turn, channels);
  const readings: OutputReading[] = [];
  for (const { channel, type, read } of outputs) {
    readings.push({ channel, value: await read(), range: rangesOf(turn.model, type)[0] });
  }
  return readings;
}

/** What is on the outputs now. With a slew rate set, that may still be on its way to what was written. */
export function readAnalogOutputs(handle: Handle, channel: Channel): Promise<Got<OutputReading[]>> {
  return handle.run("read", (model) => {
    const channels = selectChannels(handle.module, model, "analogOut", channel);
    return (turn) => readOutputsIn(turn, channels);
  });
}
