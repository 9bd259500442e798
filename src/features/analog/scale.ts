import type { AnalogValue } from "../../dialects/readings";
import { DconError } from "../../errors";
import { t } from "../../text";
import { isBlank, parseList, parseNumber, parseRecord, parseText, type Field } from "../../values";
import { parseChannel, type Channel } from "../channels";

/** A straight line from what the module measures to what a transmitter means by it. */
export interface Scale {
  readonly channel: Channel;
  readonly inMin: number;
  readonly inMax: number;
  readonly outMin: number;
  readonly outMax: number;
  readonly unit: string;
}

function parseScale(value: unknown, field: Field): Scale {
  const raw = parseRecord(value, field, ["channel", "inMin", "inMax", "outMin", "outMax", "unit"]);
  const part = (key: string): Field => ({ ...field, name: `${field.name}.${key}` });
  const [inMin, inMax, outMin, outMax] = (["inMin", "inMax", "outMin", "outMax"] as const).map((key) =>
    parseNumber(raw[key], part(key)),
  ) as [number, number, number, number];
  if (inMin === inMax) throw new DconError(field.blame, t`${field.name} has the same inMin and inMax`);
  return {
    channel: parseChannel(raw.channel, part("channel")),
    inMin,
    inMax,
    outMin,
    outMax,
    unit: isBlank(raw.unit) ? "" : parseText(raw.unit, part("unit")),
  };
}

export function parseScales(value: unknown, field: Field): Scale[] {
  const scales = parseList(value, field, parseScale);
  const twice = scales.find((scale, index) => scales.findIndex((other) => other.channel.index === scale.channel.index) !== index);
  if (twice) throw new DconError(field.blame, t`${field.name} has two rows for channel ${twice.channel.index}`);
  return scales;
}

export function applyScales(scales: readonly Scale[], reading: AnalogValue): AnalogValue {
  const scale = scales.find(({ channel }) => channel.index === reading.channel) ?? scales.find(({ channel }) => channel.index === "all");
  if (!scale) return reading;
  const { inMin, inMax, outMin, outMax, unit } = scale;
  if (reading.value === null) return { ...reading, unit };
  const value = outMin + ((reading.value - inMin) * (outMax - outMin)) / (inMax - inMin);
  // Twelve digits are far more than any module gives, and drop the dust of binary fractions.
  return { ...reading, unit, value: Number(value.toPrecision(12)) + 0 };
}
