import { channelCount } from "../catalog/labels";
import { has } from "../catalog/lookup";
import type { Model } from "../catalog/types";
import { DconError } from "../errors";
import { t } from "../text";
import { input, parseBoolean, parseInteger, parseList, parseNumber, parseRecord, refuse, type Parser } from "../values";
import { HIGHEST_COUNT } from "./device/wide-counter";

/** `null` leaves a channel alone. */
type ByChannel<T> = readonly (T | null)[];

/** The conditions around a module that a test or a simulate node can set. Arrays may be shorter than its channel count. */
export interface World {
  readonly inputs?: ByChannel<boolean>;
  /** Engineering values; `null` is an open wire. */
  readonly analog?: readonly (number | null)[];
  /** Whole pulses to add on each input or 32-bit counter. */
  readonly pulses?: readonly number[];
  /** Off the line a module keeps its power, so its watchdog still trips. */
  readonly online?: boolean;
  /** How many ms longer than usual it takes to answer. */
  readonly replyDelay?: number;
  readonly powerCycle?: boolean;
  /** INIT* is grounded. It counts from the next power cycle, which may be in the same call. */
  readonly init?: boolean;
  /** Trips or resets an M-7000's watchdog, which this package cannot arm. */
  readonly tripped?: boolean;
  /** °C at the terminals. */
  readonly coldJunction?: number;
  /** A 7017Z's wiring; it is differential at first. */
  readonly singleEnded?: boolean;
  /** Type codes, where each channel has its own. */
  readonly channelTypes?: ByChannel<string>;
  /** What the 32-bit counters hold, before any `pulses` of the same call. */
  readonly counts?: ByChannel<number>;
  /** Hz at their terminals, which they measure or count. */
  readonly frequency?: ByChannel<number>;
  readonly preset?: ByChannel<number>;
  readonly maximum?: ByChannel<number>;
}

const KEYS = [
  "inputs",
  "analog",
  "pulses",
  "online",
  "replyDelay",
  "powerCycle",
  "init",
  "tripped",
  "coldJunction",
  "singleEnded",
  "channelTypes",
  "counts",
  "frequency",
  "preset",
  "maximum",
] as const;
const MOST_HERTZ = 1e6;
const LONGEST_DELAY_MS = 60_000;
const parsePulses: Parser<number> = (value, field) => parseInteger(value, field, 0, 1e12);
const parseCount: Parser<number> = (value, field) => parseInteger(value, field, 0, HIGHEST_COUNT);
const parseHertz: Parser<number> = (value, field) => parseNumber(value, field, 0, MOST_HERTZ);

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

function channelTypes(model: Model): Parser<(string | null)[]> | false {
  const spec = has(model, "channel-types") ? model.analogIn : model.analogOut?.channelTypes && model.analogOut;
  if (!spec) return false;
  const parseType: Parser<string> = (value, field) => {
    const type = spec.types.find((each) => typeof value === "string" && each === value.trim().toUpperCase());
    if (type) return type;
    throw refuse(field, value, t`one of ${spec.types.map((each) => `"${each}"`).join(", ")}`);
  };
  return channels(spec.channels, orNull(parseType));
}

function checkMaximum(world: World): World {
  for (const key of ["counts", "preset"] as const) {
    world[key]?.forEach((value, index) => {
      const most = world.maximum?.[index] ?? HIGHEST_COUNT;
      if (value !== null) parseInteger(value, input(`msg.payload.${key}[${index}]`), 0, most);
    });
  }
  return world;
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
  const counters = channelCount(model, "counters");
  return checkMaximum({
    ...read("inputs", channels(inputs, orNull(parseBoolean))),
    ...read("analog", channels(channelCount(model, "analogIn"), orNull(parseNumber))),
    ...read("pulses", channels(inputs + counters, parsePulses)),
    ...read("online", parseBoolean),
    ...read("replyDelay", (value, field) => parseInteger(value, field, 0, LONGEST_DELAY_MS)),
    ...read("powerCycle", parseBoolean),
    ...read("init", model.protocol === "dcon" && parseBoolean),
    ...read("tripped", model.modbus?.tripped !== undefined && parseBoolean),
    ...read("coldJunction", has(model, "cold-junction") && ((value, field) => parseNumber(value, field, -100, 200))),
    ...read("singleEnded", model.analogIn?.differential !== undefined && parseBoolean),
    ...read("channelTypes", channelTypes(model)),
    ...read("counts", channels(counters, orNull(parseCount))),
    ...read("frequency", channels(counters, orNull(parseHertz))),
    ...read("preset", model.counters?.preset === true && channels(counters, orNull(parseCount))),
    ...read("maximum", channels(counters, orNull(parseCount))),
  });
}
