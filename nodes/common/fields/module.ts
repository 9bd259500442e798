// The fields that say which module and channel a node works on.
import { findModel } from "../../../src/catalog/lookup";
import type { Model } from "../../../src/catalog/types";
import { DconError } from "../../../src/errors";
import { MOST_CHANNELS, parseChannel, type Channel } from "../../../src/features/parse-channel";
import { parseAddress, readAddress, type Protocol } from "../../../src/protocol/address";
import type { Medium } from "../../../src/protocol/medium";
import { quote, t } from "../../../src/text";
import { parseInteger, parseText, refuse, shortText, type Field, type Parser } from "../../../src/values";
import { harmlessDefault, orMsg, rule, type Rule } from "./rule";

/** Nothing for `auto`. */
export function parseModel(value: unknown, field: Field): Model | undefined {
  const name = parseText(value, field);
  if (name.trim().toLowerCase() === "auto") return undefined;
  const model = findModel(name);
  if (!model)
    throw new DconError(
      field.blame,
      t`${field.name} is ${quote(value)}, which is not a known model. Choose one from the list, or a custom model`,
    );
  return model;
}

/** Parses the address of one module, which a broadcast address is not. */
export function moduleAddress(medium: Medium, protocol: Protocol): Parser<number> {
  const first = medium.isBroadcast({ protocol, address: 0 }) ? 1 : 0;
  return (value, field) => parseInteger(parseAddress(value, field), field, first, 255);
}

export const MODEL = rule("model", parseModel, "model", harmlessDefault("auto"));

/** Any address, the Modbus broadcast address too. */
export const ADDRESS = orMsg(rule("address", parseAddress, "address"));

export function moduleAddressRule(medium: Medium, protocol: Protocol): Rule<number> {
  return { ...ADDRESS, parse: moduleAddress(medium, protocol), reason: (value) => [readAddress(value) === 0 ? "broadcast" : "address"] };
}

const MOST_NAMED = 8;

/** An address, or one of the `names` in the bus's list of devices. A name comes back as text. */
export function orDeviceName<T>(address: Rule<T>, names: readonly string[]): Rule<T | string> {
  if (names.length === 0) return address;
  const known = new Set(names);
  const parse: Parser<T | string> = (value, field) => {
    const text = shortText(value, field);
    if (typeof text !== "string" || readAddress(text) !== undefined) return address.parse(value, field);
    if (known.has(text.trim())) return text.trim();
    const some = names.slice(0, MOST_NAMED).map(quote).join(", ") + (names.length > MOST_NAMED ? ", …" : "");
    throw refuse(field, text, t`an address from 0 to 255, or the name of one of the bus's devices: ${some}`);
  };
  return { ...address, parse, reason: (value) => (readAddress(value) === undefined ? ["addressOrName"] : address.reason(value)) };
}

/** It has no default, since a write must say where it goes. */
export const WRITE_CHANNEL = orMsg<Rule<Channel>>({
  key: "channel",
  parse: parseChannel,
  reason: () => ["channel", { max: MOST_CHANNELS - 1 }],
});

export const READ_CHANNEL: Rule<Channel> = { ...WRITE_CHANNEL, ...harmlessDefault("all") };
