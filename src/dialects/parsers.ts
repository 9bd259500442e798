import { settableTypes, showType, thermocoupleType } from "../catalog/ranges";
import type { Model } from "../catalog/types";
import { DconError } from "../errors";
import { parseAddress } from "../protocol/address";
import { t } from "../text";
import { parseBoolean, parseChoice, parseInteger, parseList, parseNumber, refuse, shortText, type Parser } from "../values";
import { isMistakable } from "./dcon/identity";
import { FORMATS } from "./readings";
import { COUNTER_EDGES, FILTERS, LED_CONTROLS, REMOTE_MODES, type Parsers } from "./settings";

export const REPEAT_STEP_MS = 5;
const LONGEST_NAME = 15;

export const choice =
  <T extends string | number>(choices: readonly T[]): Parser<T> =>
  (value, field) =>
    parseChoice(value, field, choices);
export const integer =
  (min: number, max: number): Parser<number> =>
  (value, field) =>
    parseInteger(value, field, min, max);
export const listOf =
  <T>(parse: Parser<T>, length?: number): Parser<T[]> =>
  (value, field) =>
    parseList(value, field, parse, length);

export function nameOfAtMost(length: number): Parser<string> {
  return (raw, field) => {
    const name = typeof raw === "number" ? String(raw) : shortText(raw, field);
    if (typeof name !== "string" || !/^[!-~]([ -~]*[!-~])?$/.test(name) || name.length > length) {
      throw refuse(field, name, t`1 to ${length} plain ASCII characters, with no space at either end`);
    }
    // Modules resynchronise on these, so one inside a name could start a second command.
    if (/[$#@%~]/.test(name)) throw refuse(field, name, t`free of the characters that start a command: $ # @ % ~`);
    if (isMistakable(name))
      throw new DconError(field.blame, t`The name ${name} could be taken for another reply. Choose one that is not six hex digits`);
    return name;
  };
}

/** The manual's two hex digits or a thermocouple's letter. Any code passes if there is no `model` to check it against. */
export function typeOf(model?: Model): Parser<string> {
  const types = model && settableTypes(model);
  return (raw, field) => {
    const value = shortText(raw, field);
    const text = typeof value === "string" ? value.trim().toUpperCase() : "";
    // A custom model of no particular vendor gets the letter's usual code, even though some listed model uses that code for another
    // range.
    const type = thermocoupleType(text, model?.source === "user" && model.vendors.length > 1 ? undefined : model) ?? text;
    if (types ? types.includes(type) : /^[0-9A-F]{2}$/.test(type)) return type;
    const listed = model && types?.map((each) => (model.counters ? each : `${each} (${showType(model, each)})`)).join(", ");
    throw refuse(field, value, listed ? t`one of ${listed}` : t`two hex digits as text, such as "0F", or a thermocouple letter`);
  };
}

const repeatInterval: Parser<number> = (value, field) => {
  const ms = parseInteger(value, field, REPEAT_STEP_MS, 255 * REPEAT_STEP_MS);
  if (ms % REPEAT_STEP_MS !== 0)
    throw refuse(field, value, t`a multiple of ${REPEAT_STEP_MS} from ${REPEAT_STEP_MS} to ${255 * REPEAT_STEP_MS}`);
  return ms;
};

/** Parsers that accept whatever any model takes. A group of settings has narrower ones where the model matters. */
export const ANY_MODEL: Required<Parsers> = {
  name: nameOfAtMost(LONGEST_NAME),
  address: parseAddress,
  baudRate: integer(300, 115200),
  checksum: parseBoolean,
  counterEdge: choice(COUNTER_EDGES),
  format: choice(FORMATS),
  filter: choice(FILTERS),
  type: typeOf(),
  channelTypes: listOf(typeOf()),
  enabledChannels: listOf(parseBoolean),
  cjcOffset: (value, field) => parseNumber(value, field),
  commWatchdog: integer(0, 9999),
  ledControl: choice(LED_CONTROLS),
  remoteMode: choice(REMOTE_MODES),
  repeats: integer(1, 9),
  remoteTarget: parseAddress,
  repeatInterval,
  pulseTimes: listOf(integer(0, 0xffff)),
};
