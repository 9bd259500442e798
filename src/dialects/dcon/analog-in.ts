import { VENDORS } from "../../catalog/vendors";
import { hex } from "../../protocol/address";
import type { Command } from "../../protocol/dcon-request";
import { t } from "../../text";
import type { AnalogInputs } from "../dialect";
import { scalingRange, unitOf } from "../ranges";
import type { AnalogValue, Format, Layout } from "../readings";
import type { DialectTurn } from "../turn";
import { fromEngineering, fromHex, fromPercent, markerOf, splitFields } from "./analog-fields";
import { digitsFor, readLayout } from "./analog-layout";

const WIDEST_FIELD = 10;

export function readFieldsCommand(format: Format, count: number, channel?: number, digits = 1): Command<string[]> {
  return {
    text: channel === undefined ? "#" : `#${hex(channel, digits)}`,
    what: channel === undefined ? t`read the analog inputs` : t`read analog input ${channel}`,
    replyChars: 1 + count * WIDEST_FIELD,
    parse: (reply) => splitFields(reply, format, count),
    describe: (fields) => t`values ${fields.map((field) => field.trim() || "-").join(" ")}`,
  };
}

function convert(turn: DialectTurn, layout: Layout, channel: number, field = ""): AnalogValue {
  const { model } = turn;
  const unit = unitOf(model, layout, channel);
  const marker = layout.enabled[channel] ? markerOf(field) : "disabled";
  if (marker) return { channel, unit, value: null, quality: marker };
  if (layout.format === "engineering") return { channel, unit, ...fromEngineering(field) };
  const range = scalingRange(turn, layout, channel);
  if (!range) return { channel, unit, value: null, quality: "unknown-type" };
  if (layout.format === "percent") return { channel, unit, ...fromPercent(field, range) };
  const faults = model.vendors.flatMap((vendor) => VENDORS[vendor].hexFaults);
  return { channel, unit, ...fromHex(field, range, faults), ambiguousFormat: unit === "°C" && faults.some(([, under]) => under === 0) };
}

export const ANALOG_INPUTS: AnalogInputs = {
  readLayout,
  async read(turn, layout, [first = 0, ...others]) {
    const { format, enabled } = layout;
    const alone = others.length === 0 && enabled.length > 1 && enabled[first];
    const fields = await turn.dcon(
      alone ? readFieldsCommand(format, 1, first, digitsFor(enabled.length)) : readFieldsCommand(format, enabled.length),
    );
    return (channel) => convert(turn, layout, channel, fields[alone ? 0 : channel]);
  },
};

export const READ_COLD_JUNCTION: Command<number> = {
  text: "$3",
  what: t`read the cold junction`,
  parse(reply) {
    const [field] = splitFields(reply, "engineering", 1) ?? [];
    return field === undefined || markerOf(field) ? undefined : Number(field) + 0;
  },
  describe: (celsius) => t`values ${celsius}`,
};
