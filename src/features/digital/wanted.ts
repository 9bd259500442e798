import { channelLabels } from "../../catalog/labels";
import type { Model } from "../../catalog/types";
import type { Wanted } from "../../dialects/readings";
import { subjectOf } from "../../dialects/turn";
import { DconError } from "../../errors";
import type { Module } from "../../modules/module";
import { toBits } from "../../protocol/bits";
import { excerpt, quote, t } from "../../text";
import { asText, input, isRecord, keysOf, parseInteger, parseList, parseSwitching, refuse, type Field, type Switching } from "../../values";
import { MOST_CHANNELS, selectChannels, type Channel } from "../channels";

const PAYLOAD = input("msg.payload");

const parseOrNull = (value: unknown, field: Field): Switching | null => (value === null ? null : parseSwitching(value, field));

function byName(module: Module, model: Model, entries: [string, Switching | null][]): Wanted {
  const labels = channelLabels(model, "outputs");
  const wanted: (Switching | null | undefined)[] = labels.map(() => undefined);
  for (const [name, value] of entries) {
    const channel = /^\d+$/.test(name) ? Number(name) : labels.indexOf(name.toUpperCase());
    if (channel < 0 || channel >= labels.length) {
      const choices = labels.join(", ");
      throw new DconError(
        "BAD_INPUT",
        t`${subjectOf(module, model)} has no output ${quote(name)}: use 0 to ${labels.length - 1}, or ${choices}`,
      );
    }
    if (wanted[channel] !== undefined) throw new DconError("BAD_INPUT", t`msg.payload names output ${channel} twice`);
    wanted[channel] = value;
  }
  return wanted.map((value) => value ?? null);
}

function parseShape(payload: unknown, { index }: Channel): (module: Module, model: Model, count: number) => Wanted {
  if (index !== "all") {
    const value = parseSwitching(payload, PAYLOAD);
    return (_module, _model, count) => Array.from({ length: count }, (_, channel) => (channel === index ? value : null));
  }
  if (typeof payload === "number") {
    parseInteger(payload, PAYLOAD, 0, 2 ** MOST_CHANNELS - 1);
    return (_module, _model, count) => toBits(parseInteger(payload, PAYLOAD, 0, 2 ** count - 1), count);
  }
  if (Array.isArray(payload) && payload.length > 0) {
    const values = parseList(payload, PAYLOAD, parseOrNull);
    return (_module, _model, count) => parseList(values, PAYLOAD, parseOrNull, count);
  }
  const names = isRecord(payload) ? keysOf(payload, PAYLOAD) : [];
  if (isRecord(payload) && names.length > 0) {
    const entries = names.map((name): [string, Switching | null] => [
      name,
      parseOrNull(payload[name], input(`msg.payload.${excerpt(name)}`)),
    ]);
    return (module, model) => byName(module, model, entries);
  }
  // Text is refused too: if "1", sent to say "on", were read as a mask, it would switch every other output off.
  throw refuse(PAYLOAD, asText(payload), t`a number (a bit mask), an array or an object when the channel is "all"`);
}

/** Checks at once all that can be checked without the model, so that a bad payload never causes even a detection. */
export function parseWanted(module: Module, payload: unknown, channel: Channel): (model: Model) => Wanted {
  const shape = parseShape(payload, channel);
  return (model) => {
    selectChannels(module, model, "outputs", channel);
    return shape(module, model, model.digital?.outputs ?? 0);
  };
}

/** Whether a payload that `parseWanted` has passed switches nothing on, whatever the model turns out to be. */
export function switchesOnlyOff(payload: unknown, { index }: Channel): boolean {
  if (index === "all" && typeof payload === "number") return payload === 0;
  const values = index === "all" ? Object.values(payload as object) : [payload];
  return values.every((value) => !parseOrNull(value, PAYLOAD));
}
