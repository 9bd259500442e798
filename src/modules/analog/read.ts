import { isDeepStrictEqual } from "node:util";
import type { Model } from "../../catalog/types";
import { VENDORS } from "../../catalog/vendors";
import { hasCode } from "../../errors";
import { hex } from "../../protocol/address";
import type { Command } from "../../protocol/dcon-request";
import { t } from "../../text";
import { channelMask, channelsIn, selectChannels, type Channel } from "../channels";
import type { Device } from "../device";
import { requireFeature, type Got, type Module } from "../module";
import type { Session } from "../session";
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

async function readFieldsOnce(session: Session, wants: number): Promise<Fields> {
  const [first, ...others] = channelsIn(session.device, session.model, "analogIn", wants);
  const layout = await readLayout(session);
  const { format, enabled } = layout;
  try {
    if (first === undefined || others.length > 0 || enabled.length === 1 || !enabled[first]) {
      return { layout, fields: await session.dcon(readFieldsCommand(format, enabled.length)) };
    }
    const [field = ""] = await session.dcon(readFieldsCommand(format, 1, first));
    return { layout, fields: enabled.map((_, channel) => (channel === first ? field : "")) };
  } catch (error) {
    // The likeliest cause is that its format or its channels are no longer what we remember.
    if (hasCode(error, "BAD_REPLY", "REJECTED")) session.device.forget();
    throw error;
  }
}

/** If a try failed meanwhile, the answer may be that of another module, with other ranges. */
async function readFields(session: Session, wants: number): Promise<Fields> {
  const { upsets } = session.device.stamp;
  const read = await readFieldsOnce(session, wants);
  const holds = upsets === session.device.stamp.upsets || isDeepStrictEqual(read.layout, await readLayout(session));
  return holds ? read : readFieldsOnce(session, wants);
}

function convert(device: Device, model: Model, { layout, fields }: Fields, channel: number): AnalogValue {
  const field = fields[channel] ?? "";
  const type = layout.types[channel] ?? "";
  const { unit } = candidateRanges(device, model, type)[0];
  const marker = layout.enabled[channel] ? markerOf(field) : "disabled";
  if (marker) return { channel, unit, value: null, quality: marker };
  if (layout.format === "engineering") return { channel, unit, ...fromEngineering(field) };
  const range = scalingRange(device, model, type);
  if (layout.format === "percent") return { channel, unit, ...fromPercent(field, range) };
  const faults = model.vendors.flatMap((vendor) => VENDORS[vendor].hexFaults);
  return { channel, unit, ...fromHex(field, range, faults), ambiguousFormat: unit === "°C" && faults.some(([, under]) => under === 0) };
}

/** Callers who wait together share one exchange: for one channel if that is all they want, else for all. */
export async function readAnalog(module: Module, channel: Channel): Promise<Got<AnalogValue[]>> {
  const { device } = module;
  const check = (model: Model): number[] => selectChannels(device, model, "analogIn", channel);
  const { model, value } = await module.read({ key: "analog", wants: channelMask(channel), check, work: readFields });
  return { model, value: check(model).map((each) => convert(device, model, value, each)) };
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

export function readColdJunction(module: Module): Promise<Got<number>> {
  const check = (model: Model): void => requireFeature(module.device, model, t`cold junction`, "cold-junction");
  return module.read({ key: "cold junction", check, work: (session) => (check(session.model), session.dcon(READ_COLD_JUNCTION)) });
}
