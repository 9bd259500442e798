import { mergeModels } from "../catalog/lookup";
import type { Model } from "../catalog/types";
import { DconError } from "../errors";
import { showStation, type Station } from "../protocol/address";
import type { Configuration } from "../protocol/dcon";
import { t } from "../text";
import type { Network } from "./network";

/** What a module says it is. A module without a name, or with one that is not in the catalog, has no model. */
export interface Identity {
  readonly name: string | undefined;
  readonly model: Model | undefined;
}

/** What we have read of a module since it was last offline or reconfigured. */
export interface Knowledge {
  identity?: Identity;
  configuration?: { readonly value: Configuration; readonly at: number };
}

/** One address on one bus: all that its nodes share. */
export class Device {
  /** Replaced whole by `forget`, so it also serves as a token of how fresh anything derived from it is. */
  knowledge: Knowledge = {};
  /** The latest identity, however old. For display only. */
  sighting: Identity | undefined;
  /** The latest model that agreed with the module's type code. */
  verified: Model | undefined;
  private readonly claims = new Map<object, Model>();
  private readonly parts = new Map<unknown, unknown>();

  constructor(
    readonly network: Network,
    readonly station: Station,
  ) {}

  forget(): void {
    this.knowledge = {};
  }

  /** The device's one instance of a feature's state, such as its pulses or its latches. */
  part<T>(Part: new (device: Device) => T): T {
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
