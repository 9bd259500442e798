import { channelCount } from "../catalog/labels";
import { has } from "../catalog/lookup";
import type { Model } from "../catalog/types";
import { DconError } from "../errors";
import { t } from "../text";
import { input, parseBoolean, parseInteger, parseList, parseNumber, parseRecord, refuse, type Parser } from "../values";

/** What happens around a module. Arrays may be shorter than its channel count. */
export interface World {
  /** `null` leaves an input alone. */
  readonly inputs?: readonly (boolean | null)[];
  /** Engineering values; `null` is an open wire. */
  readonly analog?: readonly (number | null)[];
  /** Whole pulses to add on each input. */
  readonly pulses?: readonly number[];
  /** Off the line a module keeps its power, so its watchdog still trips. */
  readonly online?: boolean;
  readonly powerCycle?: boolean;
  /** INIT* is grounded. It counts from the next power cycle, which may be in the same call. */
  readonly init?: boolean;
  /** °C at the terminals. */
  readonly coldJunction?: number;
}

const KEYS = ["inputs", "analog", "pulses", "online", "powerCycle", "init", "coldJunction"] as const;
const parsePulses: Parser<number> = (value, field) => parseInteger(value, field, 0, 1e12);

function orNull<T>(parse: Parser<T>): Parser<T | null> {
  return (value, field) => (value === null ? null : parse(value, field));
}

function channels<T>(count: number, parseItem: Parser<T>): Parser<T[]> | false {
  if (count === 0) return false;
  return (value, field) => {
    if (Array.isArray(value) && value.length > count) throw refuse(field, value, t`an array of at most ${count} values`);
    return parseList(value, field, parseItem);
  };
}

export function parseWorld(payload: unknown, model: Model): World {
  const record = parseRecord(payload, input("msg.payload"), KEYS);
  const read = <T>(key: (typeof KEYS)[number], parse: Parser<T> | false): Partial<Record<string, T>> => {
    if (!(key in record)) return {};
    const field = input(`msg.payload.${key}`);
    if (!parse) throw new DconError("BAD_INPUT", t`${field.name} does not apply to the model ${model.title}`);
    return { [key]: parse(record[key], field) };
  };
  const inputs = channelCount(model, "inputs");
  return {
    ...read("inputs", channels(inputs, orNull(parseBoolean))),
    ...read("analog", channels(channelCount(model, "analogIn"), orNull(parseNumber))),
    ...read("pulses", channels(inputs, parsePulses)),
    ...read("online", parseBoolean),
    ...read("powerCycle", parseBoolean),
    ...read("init", model.protocol === "dcon" && parseBoolean),
    ...read("coldJunction", has(model, "cold-junction") && ((value, field) => parseNumber(value, field, -100, 200))),
  };
}
