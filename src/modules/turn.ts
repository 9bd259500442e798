import { isDeepStrictEqual } from "node:util";
import type { Turn } from "../bus";
import type { Model } from "../catalog/types";
import { capability, dialectOf, suitedTo, type Capability } from "../dialects/capabilities";
import { doubleCheck, fitsType, unknownModelError } from "../dialects/dcon/identity";
import type { Dialect } from "../dialects/dialect";
import { unitRequest } from "../dialects/modbus/cells";
import { subjectOf, type DialectTurn } from "../dialects/turn";
import { DconError, hasCode, tolerate, UNANSWERED, unreachable } from "../errors";
import type { Station } from "../protocol/address";
import type { Configuration } from "../protocol/dcon";
import { dconRequest, READ_CONFIGURATION, type Command } from "../protocol/dcon-request";
import { modbusRequest, type Call } from "../protocol/modbus-request";
import { t, type Text } from "../text";
import { MEMORY_MS, type Memory, type Module } from "./module";

/** `before` is what it last gave for this model at this station, which may have had another module since. */
type Reader<T> = (turn: DialectTurn, before?: T) => Promise<T>;

/** One module of a known model, for one turn on the line. */
export class ModuleTurn implements DialectTurn {
  private trusted = false;
  /** Why the module is only taken to be what it last was. */
  private unconfirmed: unknown;
  private readonly reliedOn: [read: Reader<unknown>, value: unknown][] = [];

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
      const identity = await module.identify(line);
      if (!identity.model) throw unknownModelError(module.station, identity);
      return new ModuleTurn(module, line, identity.model, insistent);
    } catch (error) {
      if (!insistent || !unreachable(error) || !module.lastIdentity?.model) throw error;
      const turn = new ModuleTurn(module, line, module.lastIdentity.model);
      turn.trusted = true;
      return turn;
    }
  }

  get station(): Station {
    return this.module.station;
  }

  get subject(): Text {
    return subjectOf(this, this.model);
  }

  get checksum(): boolean {
    return this.module.bus.settings.checksum;
  }

  get otherWriterHeard(): boolean {
    return this.module.bus.otherWriterHeard;
  }

  get now(): number {
    return this.module.bus.clock.now();
  }

  exchangeMs(bytes: number): number {
    return this.module.bus.exchangeMs(this.station, bytes);
  }

  use<K extends Capability>(key: K): NonNullable<Dialect[K]> {
    return capability(this, this.model, key);
  }

  /** A command that changes anything goes only to a module whose type code fits the model. */
  dcon<T>(command: Command<T>): Promise<T> {
    const ask = (): Promise<T> => this.line.ask(dconRequest(this.station.address, this.checksum, command));
    return (command.effect ?? "read") === "read" ? ask() : this.verify().then(ask);
  }

  /** A model with a name register is sent nothing else until that fits. */
  modbus<T>(call: Call<T>, switchesOff = false): Promise<T> {
    return dialectOf(this.model).checkName ? this.askNamedUnit(call, switchesOff) : this.askUnit(call);
  }

  async verify(): Promise<void> {
    if (this.trusted || (this.model.protocol === "modbus" && !dialectOf(this.model).checkName)) return;
    const { station, bus, verified } = this.module;
    // In a close, a module that has missed a frame gets few more, and they are spent on its switch-offs.
    const noTimeToAsk = bus.isClosing && bus.health.responsivenessOf(station) !== "answering";
    if (this.insistent && noTimeToAsk && verified?.name === this.model.name) return;
    try {
      await (this.model.protocol === "dcon" ? this.configuration() : this.checkName());
    } catch (error) {
      if (!this.insistent || !unreachable(error) || this.module.verified?.name !== this.model.name) throw error;
      this.unconfirmed = error;
    }
    this.trusted = true;
  }

  /** Settings that `read` gives, from memory while that can be trusted. */
  async remembered<T>(read: Reader<T>): Promise<T> {
    const { module, model } = this;
    if (model.protocol === "dcon") await this.configuration(MEMORY_MS);
    const { knowledge } = module;
    const { byReader } = knowledge.settings?.model === model.name ? knowledge.settings : { byReader: new Map<unknown, Memory<unknown>>() };
    let value = module.recall(byReader.get(read)) as T | undefined;
    if (value === undefined) {
      const began = module.memoryOf(undefined);
      const last = module.lastRead.get(read);
      const name = model.inexact ?? model.name;
      value = await read(this, last?.model === name ? (last.value as T) : undefined);
      module.lastRead.set(read, { model: name, value });
      knowledge.settings = { model: model.name, byReader: byReader.set(read, { ...began, value }) };
    }
    this.reliedOn.push([read as Reader<unknown>, value]);
    return value;
  }

  /** The settings that `read` gives may be about to change. */
  forget<T>(read: Reader<T>): void {
    this.module.knowledge.settings?.byReader.delete(read);
  }

  /** Whether the model and the settings that `earlier` went by are still the module's. */
  async agreesWith(earlier: ModuleTurn): Promise<boolean> {
    if (this.model !== earlier.model) return false;
    await this.checkName();
    for (const [read, value] of earlier.reliedOn) if (!isDeepStrictEqual(value, await this.remembered(read))) return false;
    return true;
  }

  async configuration(maxAgeMs = Infinity): Promise<Configuration> {
    const { module, model } = this;
    const value =
      module.recall(module.knowledge.configuration, maxAgeMs) ??
      module.noteConfiguration(await doubleCheck((command) => this.dcon(command), await this.dcon(READ_CONFIGURATION), model));
    if (!fitsType(model, value.type)) {
      module.forget();
      module.verified = undefined;
      const text = t`${this.subject} gives the type code ${value.type}, which is another kind of module. Check the address and the model`;
      throw new DconError("BAD_CONFIG", text);
    }
    module.verified = model;
    return value;
  }

  private askUnit<T>(call: Call<T>): Promise<T> {
    const { address } = this.station;
    const suited = suitedTo(this.model, call);
    const isUnknown = suited.fencing?.kind === "unknown";
    return this.line.ask(isUnknown ? unitRequest(address, this.module.bus.settings, suited) : modbusRequest(address, suited));
  }

  private async askNamedUnit<T>(call: Call<T>, switchesOff: boolean): Promise<T> {
    await this.verify();
    if (!this.unconfirmed) return this.askUnit(call);
    if (!switchesOff) throw this.unconfirmed;
    const value = await this.askUnit(call);
    // Someone answers again. If it is another module, the output that was meant is still on.
    await this.checkName().then(() => (this.unconfirmed = undefined), tolerate(...UNANSWERED));
    return value;
  }

  private async checkName(): Promise<void> {
    const { module, model } = this;
    const { checkName } = dialectOf(model);
    if (!checkName || module.recall(module.knowledge.named) === model.name) return;
    try {
      await checkName((call) => this.askUnit(call), this.subject);
    } catch (error) {
      if (hasCode(error, "BAD_CONFIG")) {
        module.forget();
        module.verified = undefined;
      }
      throw error;
    }
    module.knowledge.named = module.memoryOf(model.name);
    module.verified = model;
  }
}
