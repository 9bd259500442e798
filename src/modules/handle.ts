import { closedError, type Job, type Lane, type Owner, type Turn, type WriteTraits } from "../bus";
import type { Model } from "../catalog/types";
import { capability, dialectOf, type Capability } from "../dialects/capabilities";
import { misfitError } from "../dialects/dcon/identity";
import type { Dialect } from "../dialects/dialect";
import { DconError, hasCode } from "../errors";
import { stationKey } from "../protocol/address";
import { NotServed, Silence } from "../protocol/answers";
import { t } from "../text";
import { allOf, type Guard } from "./guard";
import type { Module } from "./module";
import type { Modules } from "./modules";
import { ModuleTurn } from "./turn";

/** Who asks, and how soon they need it. */
export interface Caller {
  readonly owner: Owner;
  readonly urgency: "message" | "poll" | "background";
  /** Owns the writes that only switch off a module that answers. It does not close with `owner`, so they go even after that has stopped. */
  readonly ownerOfOffs?: Owner;
  /** It may work on a device that differs from its kept settings, so that the device can be put right. */
  readonly repairs?: boolean;
  /**
   * It speaks for someone outside the flows, such as a SCADA, who knows nothing of their pulses. So its write replaces an owed
   * switch-off or rest value only by writing that very value.
   */
  readonly isRemote?: boolean;
  /** What it has to pass besides the module's own guards. */
  readonly guard?: Guard;
}

export function guardFor(module: Module, { repairs, guard }: Caller): Guard | undefined {
  if (repairs) return undefined;
  return guard && !module.guards.includes(guard) ? allOf([...module.guards, guard]) : module.guard;
}

/** The check's own silence or refusal must not be held against the read that it guards. */
function ofTheCheck(error: unknown): never {
  throw error instanceof Silence || error instanceof NotServed ? new DconError(error.code, error.text, error) : error;
}

/** Gives what `read` gives, if the module passes its guard before it, and the read shows no reason to doubt that. */
export async function readGuarded<T>(guard: Guard, line: Turn, read: () => Promise<T>): Promise<T> {
  await guard.require(line).catch(ofTheCheck);
  const value = await read();
  await guard.require(line).catch(ofTheCheck);
  return value;
}

export function laneFor({ urgency }: Caller, kind: "read" | "write"): Lane {
  return urgency === "message" ? kind : urgency;
}

/** A result, and the model that it came from. */
export interface Got<T> {
  readonly model: Model;
  readonly value: T;
}

/** A reading that one exchange can give to all who wait for it. */
export interface SharedRead<T> {
  readonly key: string;
  readonly wants?: number;
  readonly needs?: Capability;
  /** This caller's own objections, such as a channel that the model lacks. */
  check?(model: Model): unknown;
  work(turn: ModuleTurn, wants: number): Promise<T>;
}

/** First checks a request against the model, sending nothing; the function it returns then does the work. */
export type Plan<T> = (model: Model) => (turn: ModuleTurn) => Promise<T>;

/** The reads that have worked on a module whose model is only a guess from the start of its name. */
class WorkingGuesses {
  readonly reads = new Set<string>();
}

/** If the model is only a guess, and this read has never worked with it, a reply of the wrong shape is blamed on the guess. */
async function readAs<T>(turn: ModuleTurn, read: SharedRead<T>, wants: number): Promise<Got<T>> {
  const { module, model } = turn;
  const guess = model.inexact && `${model.inexact} ${read.key}`;
  try {
    const value = await read.work(turn, wants);
    if (guess) module.part(WorkingGuesses).reads.add(guess);
    return { model, value };
  } catch (error) {
    throw guess && !module.part(WorkingGuesses).reads.has(guess) && hasCode(error, "BAD_REPLY")
      ? misfitError(module.station, model, error)
      : error;
  }
}

async function readInTurn<T>(module: Module, open: () => Promise<ModuleTurn>, read: SharedRead<T>, wants: number): Promise<Got<T>> {
  const { generation } = module.identity;
  const turn = await open();
  const first = await readAs(turn, read, wants);
  if (generation === module.identity.generation) return first;
  // A try failed meanwhile, so the answer may be another module's, and mean something else.
  const again = await open();
  return (await again.agreesWith(turn)) ? first : readAs(again, read, wants);
}

/** One caller's handle on one module. */
export class Handle {
  constructor(
    readonly modules: Modules,
    readonly module: Module,
    readonly caller: Caller,
    private readonly own?: Model,
    private readonly overrides = false,
  ) {}

  /** The same caller on `module`, taking it for `model` whatever it or other nodes say. */
  as(model: Model, module = this.module): Handle {
    return new Handle(this.modules, module, this.caller, model, true);
  }

  /** The same caller, allowed to work on a device that differs from its kept settings. */
  get forRepair(): Handle {
    return new Handle(this.modules, this.module, { ...this.caller, repairs: true }, this.own, this.overrides);
  }

  /** What this caller has to pass. */
  get guard(): Guard | undefined {
    return guardFor(this.module, this.caller);
  }

  get chosenModel(): Model | undefined {
    return this.overrides ? this.own : this.module.chosen(this.own);
  }

  /** The model, if that takes no question to the module. */
  get knownModel(): Model | undefined {
    return this.chosenModel ?? this.module.identity.current?.model;
  }

  /** Throws if the caller has stopped. Call it before marking an event as reported, so that the event is left for the node's successor. */
  requireCaller(): void {
    if (this.caller.owner.closed) throw closedError();
  }

  async read<T>(read: SharedRead<T>): Promise<Got<T>> {
    const chosen = this.chosenModel;
    const known = this.knownModel;
    const check = (model: Model): unknown => (read.needs && capability(this.module, model, read.needs), read.check?.(model));
    if (known) check(known);
    const { module, guard } = this;
    const { station, bus } = module;
    const work = (line: Turn, wants: number): Promise<Got<T>> => readInTurn(module, () => this.open(line, chosen), read, wants);
    const got = await bus.run({
      lane: laneFor(this.caller, "read"),
      owner: this.caller.owner,
      station,
      // A unit that may ignore probes can be found again only by its own reads.
      whenOffline: chosen && dialectOf(chosen).resync?.isModelKnown === false ? "trial" : "fail",
      share: { key: `${stationKey(station)} ${chosen?.title} ${!guard} ${read.key}`, wants: read.wants ?? 0 },
      work: guard ? (line, wants) => readGuarded(guard, line, () => work(line, wants)) : work,
    });
    if (got.model !== known) check(got.model);
    return got;
  }

  /**
   * Work of this caller's alone, in one turn. It is tried even on a module that is offline, unless it is a poll. With
   * `switches` it only switches outputs, goes by what the module last was if that does not answer, and must call `admit` itself.
   */
  async run<T>(kind: "read" | "write", plan: Plan<T>, traits: WriteTraits = {}): Promise<Got<T>> {
    const known = this.knownModel;
    const planned = known && plan(known);
    const work = async (line: Turn): Promise<Got<T>> => {
      const turn = await this.open(line, this.chosenModel, traits.switches !== undefined);
      const fitting = planned && turn.model === known ? planned : plan(turn.model);
      return { model: turn.model, value: await fitting(turn) };
    };
    const { guard } = this;
    if (!guard || traits.switches) return this.turn(kind, work, traits);
    if (kind === "read") return this.turn(kind, (line) => readGuarded(guard, line, () => work(line)), traits);
    return this.turn(kind, (line) => guard.require(line).then(() => work(line)), traits);
  }

  /** Before a write that is more than offs: throws unless the module matches its kept settings. Its offs do not wait for that. */
  async admit(line: Turn, sendOffs?: () => Promise<unknown>): Promise<void> {
    const { guard } = this;
    if (!guard || guard.hasPassed) return;
    await sendOffs?.();
    await guard.require(line).catch((error: unknown) => {
      throw sendOffs && error instanceof DconError
        ? new DconError(error.code, t`${error.text}. Only the offs of this write were sent`, error)
        : error;
    });
  }

  /** As `run`, where all that the model must have is one capability. */
  do<K extends Capability, T>(
    kind: "read" | "write",
    needs: K,
    work: (way: NonNullable<Dialect[K]>, turn: ModuleTurn) => Promise<T>,
  ): Promise<Got<T>> {
    return this.run(kind, (model) => {
      const way = capability(this.module, model, needs);
      return (turn) => work(way, turn);
    });
  }

  /** Who owns a write of this kind, and so whose stop cancels it. */
  ownerOf({ onlyOffs }: WriteTraits): Owner {
    const { owner, ownerOfOffs = owner } = this.caller;
    return onlyOffs && !this.module.health.isSilent ? ownerOfOffs : owner;
  }

  /** A turn on the line with no check of the model. */
  turn<T>(kind: "read" | "write", work: (turn: Turn) => Promise<T>, traits: WriteTraits = {}): Promise<T> {
    const { urgency } = this.caller;
    const { station, bus } = this.module;
    const job = { lane: laneFor(this.caller, kind), owner: this.ownerOf(traits), work, ...traits };
    if (bus.settings.medium.isBroadcast(station)) return bus.run({ ...job, toAllUnits: true });
    return bus.run({ ...job, station, whenOffline: urgency === "message" ? undefined : "fail" });
  }

  private open(line: Turn, chosen: Model | undefined, switchesOutputs = false): Promise<ModuleTurn> {
    const opening = ModuleTurn.open(this.module, line, chosen, switchesOutputs);
    return this.guard && !switchesOutputs ? opening.then((turn) => Object.assign(turn, { guardsChanges: true })) : opening;
  }
}

/** Work that must be done even though whoever caused it has stopped. */
export function runUrgently<T>(module: Module, work: (turn: Turn) => Promise<T>, switches?: Job<T>["switches"]): Promise<T> {
  return module.bus.run({ lane: "urgent", owner: { closed: false, user: "switch-offs" }, station: module.station, switches, work });
}
