import { closedError, type Job, type Lane, type Owner, type Turn, type WriteTraits } from "../bus";
import type { Model } from "../catalog/types";
import { capability, dialectOf, type Capability } from "../dialects/capabilities";
import { misfitError } from "../dialects/dcon/identity";
import type { Dialect } from "../dialects/dialect";
import { hasCode } from "../errors";
import type { Module } from "./module";
import type { Modules } from "./modules";
import { ModuleTurn } from "./turn";

/** Who asks, and how soon they need it. */
export interface Caller {
  readonly owner: Owner;
  readonly urgency: "message" | "poll" | "background";
  /** Owns the writes that only switch off a module that answers. It does not close with `owner`, so they go even after that has stopped. */
  readonly ownerOfOffs?: Owner;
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

async function readInTurn<T>(module: Module, line: Turn, chosen: Model | undefined, read: SharedRead<T>, wants: number): Promise<Got<T>> {
  const { generation } = module.identity;
  const turn = await ModuleTurn.open(module, line, chosen, false);
  const first = await readAs(turn, read, wants);
  if (generation === module.identity.generation) return first;
  // A try failed meanwhile, so the answer may be another module's, and mean something else.
  const again = await ModuleTurn.open(module, line, chosen, false);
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
    const { station, bus } = this.module;
    const got = await bus.run({
      lane: laneFor(this.caller, "read"),
      owner: this.caller.owner,
      station,
      // A unit that may ignore probes can be found again only by its own reads.
      whenOffline: chosen && dialectOf(chosen).resync?.isModelKnown === false ? "trial" : "fail",
      share: { key: `${station.protocol} ${station.address} ${chosen?.title} ${read.key}`, wants: read.wants ?? 0 },
      work: (line, wants) => readInTurn(this.module, line, chosen, read, wants),
    });
    if (got.model !== known) check(got.model);
    return got;
  }

  /**
   * Work of this caller's alone, in one turn. It is tried even on a module that is offline, unless it is a poll. With
   * `switches` it only switches outputs, and goes by what the module last was if that does not answer.
   */
  async run<T>(kind: "read" | "write", plan: Plan<T>, traits: WriteTraits = {}): Promise<Got<T>> {
    const known = this.knownModel;
    const planned = known && plan(known);
    const work = async (line: Turn): Promise<Got<T>> => {
      const turn = await ModuleTurn.open(this.module, line, this.chosenModel, traits.switches !== undefined);
      const fitting = planned && turn.model === known ? planned : plan(turn.model);
      return { model: turn.model, value: await fitting(turn) };
    };
    return this.turn(kind, work, traits);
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
}

/** Work that must be done even though whoever caused it has stopped. */
export function runUrgently<T>(module: Module, work: (turn: Turn) => Promise<T>, switches?: Job<T>["switches"]): Promise<T> {
  return module.bus.run({ lane: "urgent", owner: { closed: false, user: "switch-offs" }, station: module.station, switches, work });
}
