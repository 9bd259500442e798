import { isDeepStrictEqual } from "node:util";
import type { Turn } from "../bus";
import type { Model } from "../catalog/types";
import { capability, dialectOf, suitedTo, type Capability } from "../dialects/capabilities";
import { doubleCheck, fitsType, undetectableError, unknownModelError } from "../dialects/dcon/identity";
import type { Dialect } from "../dialects/dialect";
import { unitRequest } from "../dialects/modbus/cells";
import { subjectOf, type DialectTurn } from "../dialects/turn";
import { DconError, hasCode, tolerate, UNANSWERED, unreachable } from "../errors";
import type { Station } from "../protocol/address";
import type { Configuration } from "../protocol/dcon";
import { dconRequest, READ_CONFIGURATION, type Command } from "../protocol/dcon-request";
import { modbusRequest, type Call } from "../protocol/modbus-request";
import { t, type Text } from "../text";
import type { Guard } from "./guard";
import { TRUSTED_MS } from "./identity";
import type { Module } from "./module";

/** `before` is what it last gave for this model at this station, which may have had another module since. */
type Reader<T> = (turn: DialectTurn, before?: T) => Promise<T>;

/** One module of a known model, for one turn on the line. It sees to it that the module is of that model before anything is changed. */
export class ModuleTurn implements DialectTurn {
  /** The module's. It is taken away from the turn in which the guard itself asks. */
  guard: Guard | undefined;
  /** A command that changes anything goes only if the module still matches its kept settings. */
  guardsChanges = false;
  private isVerified = false;
  /** Set if the module did not answer when asked for its model, and is only taken to be what it last was. */
  private unconfirmed: unknown;
  private readonly reliedOn: [read: Reader<unknown>, value: unknown][] = [];

  constructor(
    readonly module: Module,
    readonly line: Turn,
    readonly model: Model,
    /**
     * It only switches outputs. So it goes by what the module last was if that does not answer, as a module that cannot be heard
     * may still hear. A model with a name register is then sent only offs.
     */
    private readonly switchesOutputs = false,
  ) {
    this.guard = module.guard;
  }

  /** Without a `chosen` model, the module is asked what it is. */
  static async open(module: Module, line: Turn, chosen: Model | undefined, switchesOutputs: boolean): Promise<ModuleTurn> {
    if (chosen) return new ModuleTurn(module, line, chosen, switchesOutputs);
    // Detection speaks DCON, and would ask whichever module has this number as its address.
    if (module.station.protocol === "modbus") throw undetectableError(module.station);
    try {
      const identity = await module.identify(line);
      if (!identity.model) throw unknownModelError(module.station, identity);
      return new ModuleTurn(module, line, identity.model, switchesOutputs);
    } catch (error) {
      const lastModel = module.identity.lastSeen?.model;
      if (!switchesOutputs || !unreachable(error) || !lastModel) throw error;
      const turn = new ModuleTurn(module, line, lastModel);
      turn.isVerified = true;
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
    return this.module.profile.checksum;
  }

  get otherWriterHeard(): boolean {
    return this.module.line.otherWriterHeard;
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
    return (command.effect ?? "read") === "read" ? ask() : this.admitChange().then(ask);
  }

  /** A model with a name register is sent nothing else until that fits. */
  modbus<T>(call: Call<T>, switchesOff = false): Promise<T> {
    return dialectOf(this.model).checkName ? this.askNamedUnit(call, switchesOff) : this.askUnit(call);
  }

  /** Throws if the module is not of the model, where it can tell: `MISMATCH` for a device with kept settings, else `BAD_CONFIG`. */
  verify(): Promise<void> {
    return this.guard ? this.verifyListed(this.guard) : this.verifyKind();
  }

  /** Throws `MISMATCH` unless the module, asked afresh, matches its kept settings. */
  async requireKept(): Promise<void> {
    this.guard?.expire(this.line);
    await this.guard?.require(this.line);
  }

  /** Settings that `read` gives, from memory while that can be trusted. */
  async remembered<T>(read: Reader<T>): Promise<T> {
    const { module, model } = this;
    if (model.protocol === "dcon") await this.configuration(TRUSTED_MS);
    const value = await module.settings.get<T>(read, model, async (before) => {
      const now = await read(this, before);
      if (this.guard && !isDeepStrictEqual(before, now)) this.guard.expire(this.line);
      return now;
    });
    this.reliedOn.push([read as Reader<unknown>, value]);
    return value;
  }

  /** The settings that `read` gives may be about to change. */
  forget<T>(read: Reader<T>): void {
    this.module.settings.expire(read);
  }

  /** Whether the model and the settings that `earlier` went by are still the module's. */
  async agreesWith(earlier: ModuleTurn): Promise<boolean> {
    if (this.model !== earlier.model) return false;
    await this.checkName();
    for (const [read, value] of earlier.reliedOn) if (!isDeepStrictEqual(value, await this.remembered(read))) return false;
    return true;
  }

  async configuration(maxAgeMs = Infinity): Promise<Configuration> {
    const { model } = this;
    const { identity } = this.module;
    const value =
      identity.configuration(maxAgeMs) ??
      identity.noteConfiguration(await doubleCheck((command) => this.dcon(command), await this.dcon(READ_CONFIGURATION), model));
    if (!fitsType(model, value.type)) {
      identity.noteWrongModel();
      const text = t`${this.subject} gives the type code ${value.type}, which is another kind of module. Check the address and the model`;
      throw new DconError("BAD_CONFIG", text);
    }
    identity.confirm(model);
    return value;
  }

  private get mayGoUnconfirmed(): boolean {
    return this.switchesOutputs && this.module.identity.lastConfirmed?.name === this.model.name;
  }

  private admitChange(): Promise<void> {
    const { guard } = this;
    return guard && this.guardsChanges ? this.verify().then(() => guard.require(this.line)) : this.verify();
  }

  private async verifyListed(guard: Guard): Promise<void> {
    await this.verifyKind().catch(async (error: unknown) => {
      if (hasCode(error, "BAD_CONFIG")) await guard.require(this.line);
      throw error;
    });
    if (this.switchesOutputs) await guard.requireModel(this.line);
  }

  private async verifyKind(): Promise<void> {
    if (this.isVerified || (this.model.protocol === "modbus" && !dialectOf(this.model).checkName)) return;
    const { bus, health } = this.module;
    // While the bus closes, a module that has missed a frame gets few more, and they are spent on its switch-offs.
    if (bus.isClosing && !health.isAnswering && this.mayGoUnconfirmed) return;
    try {
      await (this.model.protocol === "dcon" ? this.configuration() : this.checkName());
    } catch (error) {
      if (!unreachable(error) || !this.mayGoUnconfirmed) throw error;
      this.unconfirmed = error;
    }
    this.isVerified = true;
  }

  private askUnit<T>(call: Call<T>): Promise<T> {
    const { address } = this.station;
    const suited = suitedTo(this.model, call);
    const isUnknown = suited.resync?.isModelKnown === false;
    return this.line.ask(isUnknown ? unitRequest(address, this.module.profile, suited) : modbusRequest(address, suited));
  }

  private async askNamedUnit<T>(call: Call<T>, switchesOff: boolean): Promise<T> {
    await this.verify();
    if (!this.unconfirmed) return this.askUnit(call);
    if (!switchesOff) throw this.unconfirmed;
    const value = await this.askUnit(call);
    // A unit has answered again. If it is another module, the output that was to go off is still on, and the caller must know.
    await this.checkName().then(() => (this.unconfirmed = undefined), tolerate(...UNANSWERED));
    return value;
  }

  private async checkName(): Promise<void> {
    const { model } = this;
    const { identity } = this.module;
    const { checkName } = dialectOf(model);
    if (!checkName || identity.isConfirmedAs(model)) return;
    try {
      await checkName((call) => this.askUnit(call), this.subject);
    } catch (error) {
      if (hasCode(error, "BAD_CONFIG")) identity.noteWrongModel();
      throw error;
    }
    identity.confirm(model);
  }
}
