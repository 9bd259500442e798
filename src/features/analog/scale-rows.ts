// The rows of an analog read node's `scale`, as the runtime and the dialog both read them.
import type { Range } from "../../catalog/types";
import { DconError } from "../../errors";
import { t } from "../../text";
import { isBlank, parseChoice, parseList, parseNumber, parseRecord, parseText, type Field, type Parser } from "../../values";
import { parseChannel } from "../parse-channel";

export const INPUT_UNITS: readonly Range["unit"][] = ["mA", "V", "mV", "°C"];

/** NAMUR NE 43: a transmitter of 4–20 mA tells of a failure with 3.6 mA or less, or with 21 mA or more. */
export const LOOP_GUARD = { inUnit: "mA", validMin: 3.6, validMax: 21 } as const;

/** A linear map from the signal that the module measures to the quantity that a transmitter reports with it. */
export interface Scale {
  readonly channel: number | "all";
  readonly inMin: number;
  readonly inMax: number;
  readonly outMin: number;
  readonly outMax: number;
  readonly unit: string;
  /** The unit that the input must measure in. */
  readonly inUnit?: Range["unit"];
  /** The readings that the transmitter can give, in the input's unit. */
  readonly validMin?: number;
  readonly validMax?: number;
}

/** A transmitter may also act in reverse, with 20 mA for its lowest value. */
export function isCurrentLoop({ inMin, inMax }: Scale): boolean {
  return Math.min(inMin, inMax) === 4 && Math.max(inMin, inMax) === 20;
}

const KEYS = ["channel", "inMin", "inMax", "outMin", "outMax", "unit", "inUnit", "validMin", "validMax"] as const;

export function parseScale(value: unknown, field: Field): Scale {
  const row = parseRecord(value, field, KEYS);
  const required = <T>(key: (typeof KEYS)[number], parse: Parser<T>): T => parse(row[key], { ...field, name: `${field.name}.${key}` });
  const optional = <T>(key: (typeof KEYS)[number], parse: Parser<T>): T | undefined =>
    isBlank(row[key]) ? undefined : required(key, parse);
  const scale = {
    inMin: required("inMin", parseNumber),
    inMax: required("inMax", parseNumber),
    outMin: required("outMin", parseNumber),
    outMax: required("outMax", parseNumber),
    channel: required("channel", parseChannel).index,
    unit: optional("unit", parseText) ?? "",
    inUnit: optional("inUnit", (unit, unitField) => parseChoice(unit, unitField, INPUT_UNITS)),
    validMin: optional("validMin", parseNumber),
    validMax: optional("validMax", parseNumber),
  };
  if (scale.inMin === scale.inMax) throw new DconError(field.blame, t`${field.name} has the same inMin and inMax`);
  if ((scale.validMin ?? -Infinity) >= (scale.validMax ?? Infinity))
    throw new DconError(field.blame, t`${field.name} has a validMin that is not below its validMax`);
  return scale;
}

export function parseScales(value: unknown, field: Field): Scale[] {
  const scales = parseList(value, field, parseScale);
  const twice = scales.find((scale, index) => scales.findIndex((other) => other.channel === scale.channel) !== index);
  if (twice) throw new DconError(field.blame, t`${field.name} has two rows for channel ${twice.channel}`);
  return scales;
}
