import { DconError } from "../../src/errors";
import { parseScale, type Scale } from "../../src/features/analog/scale-rows";
import { LONGEST_MS } from "../../src/limits";
import type { SignalSettings } from "../../src/mqtt/choices";
import { isLevel, parsePrefix, splitKey } from "../../src/mqtt/topics";
import { excerpt, t } from "../../src/text";
import { isRecord, keysOf, parseInteger, parseList, parseNumber, parseText, refuse, type Field, type Parser } from "../../src/values";
import { boolean, defaultsTo, harmlessDefault, integer, oneOf, rule, structure, type Fields } from "../common/fields/rule";

export { DEADBAND } from "../analog-read/fields";

const parseName: Parser<string> = (value, field) => parseText(value, field).trim();

function parseKey(value: unknown, field: Field): string {
  const key = parseName(value, field);
  if (splitKey(key).includes("")) throw refuse(field, value, t`a device and a label, such as pump/RL1`);
  return key;
}

function parseLevel(value: unknown, field: Field): string {
  const level = parseName(value, field);
  if (level !== "" && !isLevel(level)) throw refuse(field, value, t`free of the characters / + #`);
  return level;
}

const listOf =
  <T>(parseItem: Parser<T>): Parser<T[]> =>
  (value, field) =>
    parseList(value, field, parseItem);

const entriesOf =
  <T>(parseOwnKey: Parser<string>, parseValue: Parser<T>): Parser<[string, T][]> =>
  (value, field) => {
    if (!isRecord(value)) throw refuse(field, value, t`an object`);
    return keysOf(value, field).map((key) => [
      parseOwnKey(key, field),
      parseValue(value[key], { ...field, name: `${field.name}.${excerpt(key)}` }),
    ]);
  };

/** A row of an analog read node, whose `channel` is a key such as `tank/AI0`. */
function parseScaleRow(value: unknown, field: Field): [string, Scale] {
  const scale = parseScale(isRecord(value) ? { ...value, channel: 0 } : value, field);
  return [parseKey(isRecord(value) && value.channel, { ...field, name: `${field.name}.channel` }), scale];
}

function parseScaleRows(value: unknown, field: Field): [string, Scale][] {
  const rows = parseList(value, field, parseScaleRow);
  const keys = rows.map(([key]) => splitKey(key)).map(([device, label]) => `${device}/${label.toUpperCase()}`);
  const twice = keys.find((key, index) => keys.indexOf(key) !== index);
  if (twice) throw new DconError(field.blame, t`${field.name} has two rows for channel ${excerpt(twice)}`);
  return rows;
}

const parseInterval: Parser<number> = (value, field) => parseInteger(value, field, 1, LONGEST_MS);
const parseDeadband: Parser<number> = (value, field) => parseNumber(value, field, 0);

/** It has no default, since two boxes with one prefix would obey each other's commands. */
export const TOPIC = rule("topic", parsePrefix, "prefix");
export const DEVICES = structure("devices", listOf(parseName), "deviceNames", defaultsTo([]));
export const INTERVAL = integer("interval", 1, LONGEST_MS, harmlessDefault(1000));
export const INTERVALS = structure("intervals", entriesOf(parseName, parseInterval), "intervals", harmlessDefault({}));
export const DEADBANDS = structure("deadbands", entriesOf(parseKey, parseDeadband), "deadbands", harmlessDefault({}));
export const LABELS = structure("labels", entriesOf(parseKey, parseLevel), "topicLabels", defaultsTo({}));
export const WRITABLE = structure("writable", listOf(parseKey), "signalKeys", harmlessDefault([]));
export const OMIT = structure("omit", listOf(parseKey), "signalKeys", defaultsTo([]));
export const SCALE = structure("scale", parseScaleRows, "rows", defaultsTo([]));
export const REQUIRE_TIME = boolean("requireTime", defaultsTo(false));
export const BRIDGED = boolean("bridged", defaultsTo(false));
export const FORMAT = oneOf("format", ["value", "json"]);
export const DISCOVERY = boolean("discovery", defaultsTo(false));
export const DISCOVERY_PREFIX = rule("discoveryPrefix", parsePrefix, "prefix", harmlessDefault("homeassistant"));

export function signalSettings(fields: Fields): SignalSettings {
  return {
    labels: fields.get(LABELS),
    writable: fields.get(WRITABLE),
    omit: fields.get(OMIT),
    deadbands: fields.get(DEADBANDS),
    scale: fields.get(SCALE),
  };
}
