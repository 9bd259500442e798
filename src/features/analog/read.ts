import { isDeepStrictEqual } from "node:util";
import type { Model } from "../../catalog/types";
import { VENDORS } from "../../catalog/vendors";
import { hasCode } from "../../errors";
import { hex } from "../../protocol/address";
import type { Command } from "../../protocol/dcon-request";
import { t } from "../../text";
import { channelMask, channelsIn, selectChannels, type Channel } from "../channels";
import type { Module } from "../../modules/module";
import { requireFeature, type Got, type Handle } from "../../modules/handle";
import type { ModuleTurn } from "../../modules/turn";
import { fromEngineering, fromHex, fromPercent, markerOf, splitFields, type Format, type Measurement } from "./fields";
import { readLayout, type Layout } from "./layout";
import { candidateRanges, scalingRange } from "./ranges";

export interface AnalogValue extends Measurement {
  readonly channel: number;
  readonly unit: string;
  /** In this format the module's fault markers equal real readings, which are then given no value either. */
  readonly ambiguousFormat?: boolean;
}

interface Fields {
  readonly layout: Layout;
  /** By channel; only the wanted ones are sure to be there. */
  readonly fields: readonly string[];
}

const WIDEST_FIELD = 10;

export function readFieldsCommand(format: Format, count: number, channel?: number): Command<string[]> {
  return {
    text: channel === undefined ? "#" : `#${hex(channel, 1)}`,
    what: channel === undefined ? t`read the analog inputs` : t`read analog input ${channel}`,
    replyChars: 1 + count * WIDEST_FIELD,
    parse: (reply) => splitFields(reply, format, count),
    describe: (fields) => t`values ${fields.map((field) => field.trim() || "-").join(" ")}`,
  };
}

async function readFieldsOnce(turn: ModuleTurn, wants: number): Promise<Fields> {
  const [first, ...others] = channelsIn(turn.module, turn.model, "analogIn", wants);
  const layout = await readLayout(turn);
  const { format, enabled } = layout;
  try {
    if (first === undefined || others.length > 0 || enabled.length === 1 || !enabled[first]) {
      return { layout, fields: await turn.dcon(readFieldsCommand(format, enabled.length)) };
    }
    const [field = ""] = await turn.dcon(readFieldsCommand(format, 1, first));
    return { layout, fields: enabled.map((_, channel) => (channel === first ? field : "")) };
  } catch (error) {
    // The likeliest cause is that its format or its channels are no longer what we remember.
    if (hasCode(error, "BAD_REPLY", "REJECTED")) turn.module.forget();
    throw error;
  }
}

/** If a try failed meanwhile, the answer may be that of another module, with other ranges. */
async function readFields(turn: ModuleTurn, wants: number): Promise<Fields> {
  const { upsets } = turn.module.stamp;
  const read = await readFieldsOnce(turn, wants);
  const holds = upsets === turn.module.stamp.upsets || isDeepStrictEqual(read.layout, await readLayout(turn));
  return holds ? read : readFieldsOnce(turn, wants);
}

function convert(module: Module, model: Model, { layout, fields }: Fields, channel: number): AnalogValue {
  const field = fields[channel] ?? "";
  const type = layout.types[channel] ?? "";
  const { unit } = candidateRanges(module, model, type)[0];
  const marker = layout.enabled[channel] ? markerOf(field) : "disabled";
  if (marker) return { channel, unit, value: null, quality: marker };
  if (layout.format === "engineering") return { channel, unit, ...fromEngineering(field) };
  const range = scalingRange(module, model, type);
  if (layout.format === "percent") return { channel, unit, ...fromPercent(field, range) };
  const faults = model.vendors.flatMap((vendor) => VENDORS[vendor].hexFaults);
  return { channel, unit, ...fromHex(field, range, faults), ambiguousFormat: unit === "°C" && faults.some(([, under]) => under === 0) };
}

/** Callers who wait together share one exchange: for one channel if that is all they want, else for all. */
export async function readAnalog(handle: Handle, channel: Channel): Promise<Got<AnalogValue[]>> {
  const { module } = handle;
  const check = (model: Model): number[] => selectChannels(module, model, "analogIn", channel);
  const { model, value } = await handle.read({ key: "analog", wants: channelMask(channel), check, work: readFields });
  return { model, value: check(model).map((each) => convert(module, model, value, each)) };
}

const READ_COLD_JUNCTION: Command<number> = {
  text: "$3",
  what: t`read the cold junction`,
  parse(reply) {
    const [field] = splitFields(reply, "engineering", 1) ?? [];
    return field === undefined || markerOf(field) ? undefined : Number(field) + 0;
  },
  describe: (celsius) => t`values ${celsius}`,
};

export function readColdJunction(handle: Handle): Promise<Got<number>> {
  const check = (model: Model): void => requireFeature(handle.module, model, t`cold junction`, "cold-junction");
  return handle.read({ key: "cold junction", check, work: (turn) => (check(turn.model), turn.dcon(READ_COLD_JUNCTION)) });
}
