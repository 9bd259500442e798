// Which settings a device can keep, and how they are written in its row.
import { channelCount } from "../../catalog/labels";
import { has } from "../../catalog/lookup";
import type { Model } from "../../catalog/types";
import { dialectOf } from "../../dialects/capabilities";
import { ANY_MODEL, listOf, typeOf } from "../../dialects/parsers";
import type { StoredKind } from "../../dialects/readings";
import { DconError } from "../../errors";
import type { Keep, KeptKey } from "../../modules/devices";
import { t } from "../../text";
import { parseBoolean, parseText, type Field, type Parser } from "../../values";
import { parseEither, parseOutputValues } from "../watchdog/stored-values";

type KeepParsers = { readonly [K in KeptKey]?: Parser<Keep[K]> };

export const STORED_KINDS = ["safe", "powerOn"] as const;

/** The address and the line settings have keys of their own in a row. No command reads the cold junction's offset. */
const NEVER_KEPT = ["address", "baudRate", "checksum", "cjcOffset"];

const withoutNeverKept = (parsers: object): KeepParsers =>
  Object.fromEntries(Object.entries(parsers).filter(([key]) => !NEVER_KEPT.includes(key)));

/** A module may have any name, though only some can be given to it. */
const NAME: KeepParsers = { name: (value, field) => parseText(value, field).trim() };

const FOR_ANY_MODEL: KeepParsers = { ...withoutNeverKept(ANY_MODEL), ...NAME, safe: listOf(parseEither), powerOn: listOf(parseEither) };

/** A Modbus model's analog settings can be read, and so checked, though only its vendor's utility sets them. */
function readOnlyParsers(model: Model): KeepParsers {
  const { analogIn, modbus } = model;
  if (!analogIn || !modbus?.analog) return {};
  return {
    ...(modbus.analog.coding !== "span" && { format: ANY_MODEL.format }),
    ...(has(model, "channel-types") ? { channelTypes: listOf(typeOf(model), analogIn.channels) } : { type: typeOf(model) }),
    enabledChannels: listOf(parseBoolean, analogIn.channels),
  };
}

function canRead(model: Model, kind: StoredKind): boolean {
  const isStored = dialectOf(model).storedValues?.kinds.includes(kind) ?? false;
  return isStored && (model.analogOut ? (model.analogOut.reads?.includes(kind) ?? false) : channelCount(model, "outputs") > 0);
}

/** A parser for each setting that this model can keep. */
export function keepParsers(model: Model): KeepParsers {
  const { setup } = dialectOf(model);
  const tellsName = model.protocol === "dcon" ? has(model, "name") || model.source === "user" : setup !== undefined;
  const stored = STORED_KINDS.filter((kind) => canRead(model, kind));
  return {
    ...(tellsName && NAME),
    ...withoutNeverKept({ ...setup?.parsers, ...(tellsName && NAME) }),
    ...readOnlyParsers(model),
    ...Object.fromEntries(stored.map((kind) => [kind, (value: unknown, field: Field) => parseOutputValues(value, field, model)])),
  };
}

/** Without a `model`, it takes whatever some model could keep. A `null` keeps nothing, as `identify` gives that for what a model lacks. */
export function parseKeep(raw: Readonly<Record<string, unknown>>, field: Field, model: Model | undefined): Keep {
  const parsers: Readonly<Record<string, Parser<unknown>>> = model ? keepParsers(model) : FOR_ANY_MODEL;
  const parse = ([key, value]: [string, unknown]): [string, unknown] => {
    const name = `${field.name}.${key}`;
    const parser = Object.hasOwn(parsers, key) ? parsers[key] : undefined;
    if (parser) return [key, parser(value, { ...field, name })];
    const keys = Object.keys(parsers).join(", ");
    const choices = model ? (keys ? t`A ${model.title} can keep ${keys}` : t`A ${model.title} can keep no setting`) : t`These can: ${keys}`;
    throw new DconError(field.blame, t`${name} cannot be kept. ${choices}`);
  };
  return Object.fromEntries(
    Object.entries(raw)
      .filter(([, value]) => value !== null)
      .map(parse),
  );
}
