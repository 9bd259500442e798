import type { Turn } from "../bus/job";
import type { Model } from "../catalog/types";
import { DconError, hasCode, tolerate } from "../errors";
import { showStation } from "../protocol/address";
import type { Configuration } from "../protocol/dcon";
import { dconRequest, READ_CONFIGURATION, type Command } from "../protocol/dcon-request";
import { modbusRequest, type Call } from "../protocol/modbus-request";
import { t, type Text } from "../text";
import { checkedAgainst, doubleCheck, fitsType, identityOf, READ_NAME, unknownModelError, type AskDcon } from "./detect";
import type { Module, Identity } from "./module";

export function subjectOf(module: Module, model: Model): Text {
  return t`${showStation(module.station)}, model ${model.title},`;
}

function askerFor(module: Module, turn: Turn): AskDcon {
  return (command) => turn.ask(dconRequest(module.station.address, module.bus.settings.checksum, command));
}

export const unreachable = (error: unknown): boolean => hasCode(error, "TIMEOUT", "CHECKSUM", "BAD_REPLY");

/** Some models have no name, so silence here must not count towards taking the module offline. */
async function askName({ station, bus }: Module, turn: Turn): Promise<string | undefined> {
  const { checksum, retries } = bus.settings;
  const ask = (): Promise<string> => turn.ask({ ...dconRequest(station.address, checksum, READ_NAME), search: {} });
  let asked = ask();
  for (let count = 0; count < retries; count++) {
    asked = asked.catch((error: unknown) => (unreachable(error) ? ask() : Promise.reject(error)));
  }
  return asked.catch(tolerate("TIMEOUT", "REJECTED", "BAD_REPLY"));
}

/** Asks a module what it is, unless that is known. Only `$AA2` and `$AAM` are sent: they mean the same to all. */
export async function identify(module: Module, turn: Turn): Promise<Identity> {
  const known = module.identity;
  if (known) return known;
  const ask = askerFor(module, turn);
  const first = await ask(READ_CONFIGURATION);
  const name = await askName(module, turn);
  // Silence may mean that it has no name, or that it has gone. Only one that is still there gets a second and last chance.
  const configuration = name === undefined ? await ask(READ_CONFIGURATION) : first;
  const named = identityOf(name ?? (await askName(module, turn)));
  const value = await doubleCheck(ask, configuration, named.model);
  const found = checkedAgainst(named, value);
  const before = module.knowledge.identity?.value;
  const unchanged = before && before.name === found.name && before.model?.title === found.model?.title;
  if (before && !unchanged) module.forget();
  const identity = unchanged ? before : found;
  const { knowledge, stamp } = module;
  knowledge.configuration = { value, ...stamp };
  knowledge.identity = { value: identity, ...stamp };
  module.verified = identity.model ?? module.verified;
  return (module.sighting = identity);
}

/** One module of a known model, for one turn on the line. */
export class ModuleTurn {
  private trusted = false;

  constructor(
    readonly module: Module,
    readonly line: Turn,
    readonly model: Model,
    /** Goes by what the module last was if it does not answer now: it may still hear, and an output may need switching off. */
    private readonly insistent = false,
  ) {}

  static async open(module: Module, line: Turn, chosen: Model | undefined, insistent: boolean): Promise<ModuleTurn> {
    if (chosen) return new ModuleTurn(module, line, chosen, insistent);
    try {
      const identity = await identify(module, line);
      if (!identity.model) throw unknownModelError(module.station, identity);
      return new ModuleTurn(module, line, identity.model, insistent);
    } catch (error) {
      if (!insistent || !unreachable(error) || !module.sighting?.model) throw error;
      const turn = new ModuleTurn(module, line, module.sighting.model);
      turn.trusted = true;
      return turn;
    }
  }

  get subject(): Text {
    return subjectOf(this.module, this.model);
  }

  get now(): number {
    return this.module.bus.clock.now();
  }

  /** A command that changes anything goes only to a module whose type code fits the model. */
  dcon<T>(command: Command<T>): Promise<T> {
    const ask = askerFor(this.module, this.line);
    return (command.effect ?? "read") === "read" ? ask(command) : this.verify().then(() => ask(command));
  }

  modbus<T>(call: Call<T>): Promise<T> {
    return this.line.ask(modbusRequest(this.module.station.address, call));
  }

  async verify(): Promise<void> {
    if (this.trusted || this.model.protocol === "modbus") return;
    const { station, bus, verified } = this.module;
    // In a close, a module that has missed a frame gets few more, and they are spent on its switch-offs.
    const noTimeToAsk = bus.isClosing && bus.health.standingOf(station) !== "answering";
    if (this.insistent && noTimeToAsk && verified?.name === this.model.name) return;
    try {
      await this.configuration();
    } catch (error) {
      if (!this.insistent || !unreachable(error) || this.module.verified?.name !== this.model.name) throw error;
    }
    this.trusted = true;
  }

  /** `$AA2`, from memory if that is no older than `maxAgeMs` and nothing has failed since. */
  async configuration(maxAgeMs = Infinity): Promise<Configuration> {
    const { module, model } = this;
    const { knowledge } = module;
    if (!knowledge.configuration || !module.stillHolds(knowledge.configuration, maxAgeMs)) {
      const ask = askerFor(module, this.line);
      knowledge.configuration = { value: await doubleCheck(ask, await ask(READ_CONFIGURATION), model), ...module.stamp };
    }
    const { value } = knowledge.configuration;
    if (!fitsType(model, value.type)) {
      module.forget();
      module.verified = undefined;
      const text = t`${this.subject} gives the type code ${value.type}, which is another kind of module. Check the address and the model`;
      throw new DconError("BAD_CONFIG", text);
    }
    module.verified = model;
    return value;
  }
}
