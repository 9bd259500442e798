import { EventEmitter } from "node:events";
import type { Bus, Profile, StationView, Turn } from "../bus";
import { mergeModels } from "../catalog/lookup";
import type { Model } from "../catalog/types";
import type { Identity } from "../dialects/dcon/identity";
import { DconError } from "../errors";
import { showStation, stationKey, type Station } from "../protocol/address";
import { t } from "../text";
import { allOf, type Guard } from "./guard";
import { mayServeMore, ModuleIdentity, type StaleReason } from "./identity";
import { RememberedSettings } from "./remembered-settings";

interface Events {
  /** Nothing that was read of it is trusted any more. */
  invalidated: [reason: StaleReason];
  /** It was offline, and answers again. */
  back: [];
  /** A guard has found it to differ, or to differ in another way than before, or to match again. */
  checked: [];
}

/** Whoever is at one station: all that its nodes share. */
export class Module extends EventEmitter<Events> {
  readonly identity: ModuleIdentity;
  readonly settings: RememberedSettings;
  /** Each gives its guard as it is now, if it has one. */
  private readonly guardSources = new Set<() => Guard | undefined>();
  /** The models that nodes have chosen for it. */
  private readonly claims = new Map<object, Model>();
  /** What the claims come to. Kept, because a merge makes a new model, whose dialect would be built for each request. */
  private claimed: Model | undefined;
  private readonly parts = new Map<unknown, unknown>();

  constructor(
    readonly bus: Bus,
    readonly station: Station,
    /** What holds for all modules on the line. */
    readonly line: { readonly otherWriterHeard: boolean; readonly retuned: readonly Module[] },
  ) {
    super();
    this.identity = new ModuleIdentity(bus.clock, {
      invalidated: (reason) => this.invalidated(reason),
      configurationRead: (isNew) => {
        this.settings.expireAll();
        if (isNew) this.guard?.expire();
      },
    });
    this.settings = new RememberedSettings(this.identity);
  }

  /** How it answers, as the bus sees it. */
  get health(): StationView {
    return this.bus.station(this.station);
  }

  get profile(): Profile {
    return this.health.profile;
  }

  /**
   * Itself, and those at its address on other line settings, where nothing answers. They are this module before it was set up anew, so
   * a write to it replaces what they are owed.
   */
  get selves(): Module[] {
    const isAtItsAddress = ({ station }: Module): boolean => stationKey({ ...station, tuning: undefined }) === stationKey(this.station);
    return [this, ...this.line.retuned.filter((other) => isAtItsAddress(other) && other.health.state === "offline")];
  }

  /** One for settings that the bus's list keeps for it, and one for each of its maps that has `expect` points. */
  get guards(): Guard[] {
    return [...new Set([...this.guardSources].flatMap((source) => source() ?? []))];
  }

  /** What it has to pass, if anything. */
  get guard(): Guard | undefined {
    if (this.guardSources.size === 0) return undefined;
    const { guards } = this;
    return guards.length > 1 ? allOf(guards) : guards[0];
  }

  /** Until the returned function is called, it has to pass the guard that `source` gives. */
  addGuard(source: () => Guard | undefined): () => void {
    this.guardSources.add(source);
    return () => void this.guardSources.delete(source);
  }

  /** The best that is known without asking, for where a guess can do no harm. */
  get likelyModel(): Model | undefined {
    return this.claims.values().next().value ?? this.identity.lastConfirmed ?? this.identity.lastSeen?.model;
  }

  /** Asks the module what it is, unless that is known. */
  identify(turn: Turn): Promise<Identity> {
    return this.identity.ask(turn, this.station, this.profile);
  }

  /** The module's one instance of a feature's state, such as its pulses or its latches. */
  part<T>(Part: new (module: Module) => T): T {
    if (!this.parts.has(Part)) this.parts.set(Part, new Part(this));
    return this.parts.get(Part) as T;
  }

  /** Sets the model for every node at this address, until the returned function is called. */
  claim(model: Model): () => void {
    const token = {};
    this.claims.set(token, model);
    this.claimed = undefined;
    return () => {
      this.claims.delete(token);
      this.claimed = undefined;
    };
  }

  /** The model that the nodes have chosen between them, `own` included. */
  chosen(own?: Model): Model | undefined {
    return own ? this.mergeClaims(own) : (this.claimed ??= this.mergeClaims());
  }

  private invalidated(reason: StaleReason): void {
    if (mayServeMore(reason)) this.health.unserved.reconsider();
    this.emit("invalidated", reason);
  }

  private mergeClaims(own?: Model): Model | undefined {
    let merged = own;
    for (const model of this.claims.values()) {
      const both = merged && merged.title !== model.title ? mergeModels(merged, model) : (merged ?? model);
      if (!both) {
        const names = `${merged?.title}, ${model.title}`;
        throw new DconError(
          "BAD_CONFIG",
          t`${showStation(this.station)} is set to different models on different nodes (${names}). Choose one`,
        );
      }
      merged = both;
    }
    return merged;
  }
}
