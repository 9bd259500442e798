import { EventEmitter } from "node:events";
import type { Bus, Turn } from "../bus";
import { mergeModels } from "../catalog/lookup";
import type { Model } from "../catalog/types";
import { askIdentity, type Identity } from "../dialects/dcon/identity";
import { DconError } from "../errors";
import { showStation, type Station } from "../protocol/address";
import type { Configuration } from "../protocol/dcon";
import { t } from "../text";

/** Something that was read of a module, when, and how many `upsets` there had been by then. */
export interface Memory<T> {
  readonly value: T;
  readonly at: number;
  readonly upsets: number;
}

/** What we have read of a module since it was last offline or reconfigured. */
export interface Knowledge {
  identity?: Memory<Identity>;
  configuration?: Memory<Configuration>;
  /** The model that a Modbus unit's name register has borne out. */
  named?: Memory<string>;
  /** By the function that read each. They go with the configuration, and with the model that they were read for. */
  settings?: { readonly model: string; readonly byReader: Map<unknown, Memory<unknown>> };
}

/** A module can be swapped or set up anew with no request failing, and percent and engineering values look alike. */
export const MEMORY_MS = 60_000;

interface Events {
  /** It was out of reach, and may have been swapped or set up anew. */
  lostSight: [];
  /** It answers again. */
  back: [];
}

/** Whoever is at one station: all that its nodes share. */
export class Module extends EventEmitter<Events> {
  /** Replaced whole by `forget`, so it also serves as a token of how fresh anything derived from it is. */
  knowledge: Knowledge = {};
  /** The latest identity, however old. For display only. */
  lastIdentity: Identity | undefined;
  /** The latest model that agreed with the module's type code, or with its name register. */
  verified: Model | undefined;
  /** How often it has said that it had restarted. */
  restarts = 0;
  /** The reads that have worked although the model was a guess. */
  readonly guessesBorneOut = new Set<string>();
  /** The latest settings that each function has read, however old, and the name of the model that it was for. */
  readonly lastRead = new Map<unknown, { readonly model: string; readonly value: unknown }>();
  private readonly claims = new Map<object, Model>();
  /** What the claims come to. Kept, because a merge makes a new model, whose dialect would be built for each request. */
  private claimed: Model | undefined;
  private readonly parts = new Map<unknown, unknown>();

  constructor(
    readonly bus: Bus,
    readonly station: Station,
  ) {
    super();
  }

  /** After a failed exchange or a restart, another module may be at the address. */
  get upsets(): number {
    return this.restarts + (this.bus.health.find(this.station)?.faults ?? 0);
  }

  /** What it says it is, unless that has to be asked again. */
  get identity(): Identity | undefined {
    return this.recall(this.knowledge.identity);
  }

  /** The best that is known without asking, for where a guess can do no harm. */
  get likelyModel(): Model | undefined {
    return this.claims.values().next().value ?? this.verified ?? this.lastIdentity?.model;
  }

  memoryOf<T>(value: T): Memory<T> {
    return { value, at: this.bus.clock.now(), upsets: this.upsets };
  }

  /** Nothing if it is too old, or there has been an upset since. */
  recall<T>(memory: Memory<T> | undefined, maxAgeMs = MEMORY_MS): T | undefined {
    return memory?.upsets === this.upsets && this.bus.clock.now() - memory.at < maxAgeMs ? memory.value : undefined;
  }

  noteConfiguration(configuration: Configuration): Configuration {
    Object.assign(this.knowledge, { configuration: this.memoryOf(configuration), settings: undefined });
    return configuration;
  }

  /** Asks the module what it is, unless that is known. */
  async identify(turn: Turn): Promise<Identity> {
    const known = this.identity;
    if (known) return known;
    const [found, configuration] = await askIdentity(turn, this.station.address, this.bus.settings);
    const before = this.knowledge.identity?.value;
    const unchanged = before && before.name === found.name && before.model?.title === found.model?.title;
    if (before && !unchanged) this.forget();
    const identity = unchanged ? before : found;
    this.noteConfiguration(configuration);
    this.knowledge.identity = this.memoryOf(identity);
    this.verified = identity.model ?? this.verified;
    return (this.lastIdentity = identity);
  }

  forget(): void {
    this.knowledge = {};
  }

  loseSight(): void {
    this.forget();
    this.emit("lostSight");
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
