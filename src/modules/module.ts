import { closedError } from "../bus/failures";
import type { Lane, Owner, Turn } from "../bus/job";
import { has } from "../catalog/lookup";
import type { Feature, Model } from "../catalog/types";
import { DconError } from "../errors";
import { t, type Text } from "../text";
import type { Device } from "./device";
import { Session, subjectOf } from "./session";

/** Who asks, and how soon they need it. */
export interface Caller {
  readonly owner: Owner;
  readonly urgency: "message" | "poll" | "background";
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
  /** This caller's own objections, such as a channel that the model lacks. */
  check(model: Model): unknown;
  work(session: Session, wants: number): Promise<T>;
}

/** First checks a request against the model, sending nothing; the function it returns then does the work. */
export type Plan<T> = (model: Model) => (session: Session) => Promise<T>;

export function unsupported(device: Device, model: Model, lacks: Text): DconError {
  return new DconError("UNSUPPORTED", t`${subjectOf(device, model)} has no ${lacks}. Check the address, the model and the operation`);
}

export function requireFeature(device: Device, model: Model, lacks: Text, ...anyOf: Feature[]): void {
  if (!anyOf.some((feature) => has(model, feature))) throw unsupported(device, model, lacks);
}

/** One caller's handle on one module. */
export class Module {
  constructor(
    readonly device: Device,
    readonly caller: Caller,
    private readonly own?: Model,
    private readonly overrides = false,
  ) {}

  /** The same caller on `device`, taking it for `model` whatever it or other nodes say. */
  as(model: Model, device = this.device): Module {
    return new Module(device, this.caller, model, true);
  }

  get chosenModel(): Model | undefined {
    return this.overrides ? this.own : this.device.chosen(this.own);
  }

  /** The model, if that takes no question to the module. */
  get knownModel(): Model | undefined {
    return this.chosenModel ?? this.device.knowledge.identity?.model;
  }

  /** Before an event is marked as told: a caller that has stopped sends nothing on, and must leave it to its successor. */
  requireCaller(): void {
    if (this.caller.owner.closed) throw closedError();
  }

  async read<T>(read: SharedRead<T>): Promise<Got<T>> {
    const chosen = this.chosenModel;
    const known = chosen ?? this.device.knowledge.identity?.model;
    if (known) read.check(known);
    const { station, network } = this.device;
    const got = await network.bus.run({
      lane: laneFor(this.caller, "read"),
      owner: this.caller.owner,
      needs: station,
      share: { key: `${station.protocol} ${station.address} ${chosen?.title} ${read.key}`, wants: read.wants ?? 0 },
      work: async (turn, wants) => {
        const session = await Session.open(this.device, turn, chosen, false);
        return { model: session.model, value: await read.work(session, wants) };
      },
    });
    if (got.model !== known) read.check(got.model);
    return got;
  }

  /** Work of this caller's alone, in one turn. It is tried even on a module that is offline, unless it is a poll. */
  async run<T>(kind: "read" | "write", plan: Plan<T>, insistent = false): Promise<Got<T>> {
    const known = this.knownModel;
    const planned = known && plan(known);
    return this.turn(kind, async (turn) => {
      const session = await Session.open(this.device, turn, this.chosenModel, insistent);
      const work = planned && session.model === known ? planned : plan(session.model);
      return { model: session.model, value: await work(session) };
    });
  }

  turn<T>(kind: "read" | "write", work: (turn: Turn) => Promise<T>): Promise<T> {
    const { owner, urgency } = this.caller;
    const needs = urgency === "message" ? undefined : this.device.station;
    return this.device.network.bus.run({ lane: laneFor(this.caller, kind), owner, needs, work });
  }
}

/** Work that must be done even though whoever caused it has stopped. */
export function runUrgently<T>(device: Device, model: Model, work: (session: Session) => Promise<T>): Promise<T> {
  return device.network.bus.run({ lane: "urgent", owner: { closed: false }, work: (turn) => work(new Session(device, turn, model, true)) });
}
