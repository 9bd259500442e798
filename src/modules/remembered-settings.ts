import type { Model } from "../catalog/types";
import type { ModuleIdentity, Stamp } from "./identity";

interface Entry {
  readonly modelName: string;
  readonly value: unknown;
  /** Absent once it has to be read again. */
  stamp: Stamp | undefined;
}

const nameOf = (model: Model): string => model.inexact ?? model.name;

/** A module's settings that polls rely on, such as its analog ranges, so that not every poll reads them. Each is kept under the function that reads it. */
export class RememberedSettings {
  private readonly entries = new Map<unknown, Entry>();

  constructor(private readonly identity: ModuleIdentity) {}

  /** The settings, from memory while that can be trusted. `ask` is given what they last were, however long ago. */
  async get<T>(reader: unknown, model: Model, ask: (before: T | undefined) => Promise<T>): Promise<T> {
    const entry = this.entries.get(reader);
    const known = entry?.modelName === nameOf(model) ? entry : undefined;
    if (known?.stamp && this.identity.isFresh(known.stamp)) return known.value as T;
    // The stamp is taken first: if a try fails on the way, the first and the last reply may be from different modules.
    const stamp = this.identity.stamp();
    const value = await ask(known?.value as T | undefined);
    this.entries.set(reader, { modelName: nameOf(model), value, stamp });
    return value;
  }

  /** The settings that `reader` gives may be about to change. */
  expire(reader: unknown): void {
    const entry = this.entries.get(reader);
    if (entry) entry.stamp = undefined;
  }

  expireAll(): void {
    for (const entry of this.entries.values()) entry.stamp = undefined;
  }
}
