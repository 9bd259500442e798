import { EventEmitter } from "node:events";
import type { Bus } from "../bus/bus";
import { mergeModels } from "../catalog/lookup";
import type { Model } from "../catalog/types";
import { DconError } from "../errors";
import { showStation, type Station } from "../protocol/address";
import type { Configuration } from "../protocol/dcon";
import { t } from "../text";

/** What a module says it is. A module without a name, or with one that is not in the catalog, has no model. */
export interface Identity {
  readonly name: string | undefined;
  readonly model: Model | undefined;
}

/** When something was read of a module, and how many signs of a swap there had been by then. */
export interface Stamp {
  readonly at: number;
  readonly upsets: number;
}

/** What we have read of a module since it was last offline or reconfigured. */
export interface Knowledge {
  identity?: Stamp & { readonly value: Identity };
  configuration?: Stamp & { readonly value: Configuration };
}

/** A module can be swapped between two requests with none of them failing. */
const IDENTITY_MAX_AGE_MS = 60_000;

interface ModuleEvents {
  /** It was out of reach, and may have been swapped or set up anew. */
  lostSight: [];
  /** It answers again. */
  back: [];
}

/** Whoever is at one station: all that its nodes share. */
export class Module extends EventEmitter<ModuleEvents> {
  /** Replaced whole by `forget`, so it also serves as a token of how fresh anything derived from it is. */
  knowledge: Knowledge = {};
  /** The latest identity, however old. For display only. */
  sighting: Identity | undefined;
  /** The latest model that agreed with the module's type code. */
  verified: Model | undefined;
  /** How often it has said that it had restarted. */
  restarts = 0;
  private readonly claims = new Map<object, Model>();
  private readonly parts = new Map<unknown, unknown>();

  constructor(
    readonly bus: Bus,
    readonly station: Station,
  ) {
    super();
  }

  get stamp(): Stamp {
    const { bus } = this;
    return { at: bus.clock.now(), upsets: this.restarts + (bus.health.find(this.station)?.faults ?? 0) };
  }

  /** What it says it is, unless that has to be asked again. */
  get identity(): Identity | undefined {
    const { identity } = this.knowledge;
    return identity && this.stillHolds(identity, IDENTITY_MAX_AGE_MS) ? identity.value : undefined;
  }

  /** After a failed exchange or a restart, another module may be at the address. */
  stillHolds({ at, upsets }: Stamp, maxAgeMs: number): boolean {
    const now = this.stamp;
    return upsets === now.upsets && now.at - at < maxAgeMs;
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
    return () => void this.claims.delete(token);
  }

  /** The model that the nodes have chosen between them, `own` included. */
  chosen(own?: Model): Model | undefined {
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
