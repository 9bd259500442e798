import { VENDORS } from "../../catalog/vendors";
import { hex } from "../../protocol/address";
import type { Command } from "../../protocol/dcon-request";
import { t } from "../../text";
import type { AnalogInputs, ValueAt } from "../dialect";
import { scalingRange, unitOf } from "../ranges";
import type { AnalogValue, Format, Layout } from "../readings";
import type { DialectTurn } from "../turn";
import { fromEngineering, fromHex, fromPercent, markerOf, splitFields } from "./analog-fields";
import { digitsFor, readLayout } from "./analog-layout";

const WIDEST_FIELD = 10;
const USUAL_FIELD: Readonly<Record<Format, number>> = { engineering: 7, percent: 7, hex: 4 };
/** `#AA`, `>`, and a CR after each. */
const FRAMING_CHARS = 6;
const CHECKSUMS_CHARS = 4;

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

async function readEach(turn: DialectTurn, layout: Layout, channels: readonly number[]): Promise<ValueAt> {
  const digits = digitsFor(layout.enabled.length);
  const fields: (string | undefined)[] = [];
  for (const channel of channels) [fields[channel]] = await turn.dcon(readFieldsCommand(layout.format, 1, channel, digits));
  return (channel) => convert(turn, layout, channel, fields[channel]);
}

/** Whether a `#AAN` for each of `count` channels takes less time on the line than one `#AA` for all. */
function isCheaperEach(turn: DialectTurn, { format, enabled }: Layout, count: number): boolean {
  const exchangeMs = (chars: number): number => turn.exchangeMs(FRAMING_CHARS + (turn.checksum ? CHECKSUMS_CHARS : 0) + chars);
  return count * exchangeMs(digitsFor(enabled.length) + USUAL_FIELD[format]) < exchangeMs(enabled.length * USUAL_FIELD[format]);
}

export const ANALOG_INPUTS: AnalogInputs = {
  readLayout,
  async readAll(turn, layout) {
    const fields = await turn.dcon(readFieldsCommand(layout.format, layout.enabled.length));
    return {
      valueAt: (channel) => convert(turn, layout, channel, fields[channel]),
      confirmsLayout: fields.every((field, channel) => !layout.enabled[channel] || markerOf(field) !== "disabled"),
    };
  },
  shortcut(turn, layout, channels) {
    // A disabled channel is not asked: no manual says how it answers `#AAN`, and the layout already shows that it has no value.
    const asked = channels.filter((channel) => layout.enabled[channel]);
    if (asked.length === 0 || layout.enabled.length === 1) return undefined;
    const read = (): Promise<ValueAt> => readEach(turn, layout, asked);
    if (channels.length === 1) return { standsAlone: true, read };
    const isListed = turn.model.source !== "user" && turn.model.inexact === undefined;
    return isListed && isCheaperEach(turn, layout, asked.length) ? { read } : undefined;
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
