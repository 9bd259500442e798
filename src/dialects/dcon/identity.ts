import type { Profile, Turn } from "../../bus";
import { findModel, has } from "../../catalog/lookup";
import { CHANNEL_OUTPUTS_TYPE, COUNTER_TYPE, DIGITAL_TYPE, FREQUENCY_TYPE, OUTPUT_TYPES } from "../../catalog/ranges";
import type { Model } from "../../catalog/types";
import { DconError, tolerate, unreachable } from "../../errors";
import { hex, showStation, type Station } from "../../protocol/address";
import { afterAddress, parseConfiguration, type Configuration } from "../../protocol/dcon";
import { dconRequest, READ_CONFIGURATION, type Command } from "../../protocol/dcon-request";
import { quote, t } from "../../text";
import { describeResetFlag } from "../readings";

/** What a module says it is. A module without a name, or with one that is not in the catalog, has no model. */
export interface Identity {
  readonly name: string | undefined;
  readonly model: Model | undefined;
}

export type AskDcon = <T>(command: Command<T>) => Promise<T>;

/** Whether a reply of `!AA` and this name could as well be an unasked report or a digital module's configuration. */
export function isMistakable(name: string): boolean {
  return /^[0-9A-F]{4}00$/.test(name) || parseConfiguration(`!00${name}`)?.type === DIGITAL_TYPE;
}

export const READ_NAME: Command<string> = {
  text: "$M",
  what: t`read the name`,
  identifies: "text",
  replyChars: 18,
  parse(reply, address) {
    const name = afterAddress(reply, address);
    return name === undefined || isMistakable(name) ? undefined : name.trim();
  },
  describe: (name) => t`name ${name}`,
};

export const READ_RESET_FLAG: Command<boolean> = {
  text: "$5",
  what: t`read the reset flag`,
  effect: "once",
  parse(reply, address) {
    const [, from, flag] = /^[!>] ?([0-9A-F]{2}) ?([01])$/.exec(reply) ?? [];
    return from === hex(address) ? flag === "1" : undefined;
  },
  describe: describeResetFlag,
};

const READ_DIGITAL_CONFIGURATION: Command<Configuration> = {
  ...READ_CONFIGURATION,
  parse(reply, address) {
    const parsed = READ_CONFIGURATION.parse(reply, address);
    return parsed instanceof DconError || parsed?.type === DIGITAL_TYPE ? parsed : undefined;
  },
};

/**
 * The reports that some modules send unasked look like an analog module's configuration. So if such a model seems to have given one, it
 * is asked again, and only a digital type code is accepted.
 */
export async function doubleCheck(ask: AskDcon, configuration: Configuration, model: Model | undefined): Promise<Configuration> {
  if (!model || !has(model, "reports") || configuration.type === DIGITAL_TYPE) return configuration;
  return (await ask(READ_DIGITAL_CONFIGURATION).catch(tolerate("TIMEOUT", "BAD_REPLY"))) ?? configuration;
}

export function identityOf(name: string | undefined): Identity {
  const model = name === undefined ? undefined : findModel(name);
  return { name, model: model?.protocol === "dcon" && model.source !== "user" ? model : undefined };
}

/**
 * Whether a type code fits the model. The same command means different things to different kinds of module, so this must hold before
 * anything is changed.
 */
export function fitsType(model: Model, type: string): boolean {
  const isOutput = OUTPUT_TYPES.includes(type);
  const isOutputByChannel = type === CHANNEL_OUTPUTS_TYPE;
  const isCounter = type === COUNTER_TYPE || type === FREQUENCY_TYPE;
  if (model.analogOut?.channelTypes) return isOutputByChannel;
  if (model.analogOut) return isOutput || (isOutputByChannel && model.source === "user");
  if (model.counters) return isCounter;
  // Input codes lie on both sides of the others, and one that we do not know may be an input's too.
  if (model.analogIn) return !isOutput && !isOutputByChannel && !isCounter && type !== DIGITAL_TYPE;
  return !model.digital || type === DIGITAL_TYPE;
}

/** Drops the model if the type code contradicts it, since a user can give a module any name. */
export function checkedAgainst(identity: Identity, { type }: Configuration): Identity {
  return identity.model && !fitsType(identity.model, type) ? { ...identity, model: undefined } : identity;
}

/** Asks a module what it is. Only `$AA2` and `$AAM` are sent, since they mean the same to every kind of module. */
export async function askIdentity(turn: Turn, address: number, profile: Profile): Promise<[Identity, Configuration]> {
  const ask: AskDcon = (command) => turn.ask(dconRequest(address, profile.checksum, command));
  // Some models have no name, so silence here must not count towards taking the module offline.
  const askName = (retries = profile.retries): Promise<string | undefined> =>
    turn
      .ask(dconRequest(address, profile.checksum, { ...READ_NAME, optional: true }))
      .catch((error: unknown) =>
        retries > 0 && unreachable(error) ? askName(retries - 1) : tolerate("TIMEOUT", "REJECTED", "BAD_REPLY")(error),
      );
  const first = await ask(READ_CONFIGURATION);
  const name = await askName();
  // Silence may mean that it has no name, or that it has gone. Only one that is still there gets a second and last chance.
  const latest = name === undefined ? await ask(READ_CONFIGURATION) : first;
  const named = identityOf(name ?? (await askName()));
  const configuration = await doubleCheck(ask, latest, named.model);
  return [checkedAgainst(named, configuration), configuration];
}

export function unknownModelError(station: Station, { name }: Identity): DconError {
  const module = showStation(station);
  const text =
    name === undefined
      ? t`${module} does not tell its name (an LM-7018+ never does). Choose its model in the node`
      : t`${module} calls itself ${quote(name)}, which does not tell its model. Choose its model in the node`;
  return new DconError("UNKNOWN_MODEL", text);
}

export function undetectableError(station: Station): DconError {
  return new DconError("UNKNOWN_MODEL", t`${showStation(station)} cannot be detected. Choose its model`);
}

export function misfitError(station: Station, model: Model, { text }: DconError): DconError {
  const taken = t`${showStation(station)} is a ${quote(model.inexact)}, which is not a known model, and does not answer as a ${model.title} does`;
  return new DconError("UNKNOWN_MODEL", t`${taken}. Choose its model in the node, or a custom model. ${text}`);
}
