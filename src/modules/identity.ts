// The same command means different things to different models, and a module can be swapped or set up anew at any time. So what it
// has said of itself is trusted only for a minute, and only until something happens after which another may be there:
//
//   $012, $01M   !01400601, !017060   confirmed as a 7060
//   @01          no reply             stale: it is asked again before the next value or write
//   $012, $01M   !01400602, !017052   confirmed, now as a 7052
import type { Profile, Turn } from "../bus";
import type { Model } from "../catalog/types";
import type { Clock } from "../clock";
import { askIdentity, type Identity } from "../dialects/dcon/identity";
import { same } from "../dialects/settings";
import type { Station } from "../protocol/address";
import type { Configuration } from "../protocol/dcon";

/** Why nothing that was read of a module is trusted any more. `changed` also covers a reply that shows a change, and a user's wish to ask afresh. */
export type StaleReason = "failed-exchange" | "restart" | "out-of-reach" | "changed";

/** After these it is worth asking again for what the module has lacked. A failed exchange is no reason: each such question may cause one. */
export const mayServeMore = (reason: StaleReason): boolean => reason === "out-of-reach" || reason === "changed";

type State =
  /** It has not shown itself to be of any model. */
  | { readonly name: "unknown" }
  /** Its type code or its name register has agreed with this model, and nothing has happened since. */
  | { readonly name: "confirmed"; readonly model: Model; readonly stamp: Stamp }
  /** It was of this model, and has to show that again. If it does not answer, its outputs are still switched as that model's. */
  | { readonly name: "stale"; readonly model: Model }
  /** It has answered as another kind of module than the chosen one, so nothing is switched until it is confirmed. */
  | { readonly name: "wrong-model" };

/** Marks when something was read of the module. */
export interface Stamp {
  readonly at: number;
  readonly generation: number;
}

interface Stamped<T> {
  readonly value: T;
  readonly stamp: Stamp;
}

/** A module can be swapped or set up anew with no request failing, and percent and engineering values look alike. */
export const TRUSTED_MS = 60_000;

/** What the module at one station is, and how far that can be trusted. */
export class ModuleIdentity {
  /** What it last said, to a flow or a scan, however long ago. It serves for display, and to switch the outputs of a module that does not answer. */
  lastSeen: Identity | undefined;
  private state: State = { name: "unknown" };
  private invalidations = 0;
  private said: Stamped<Identity> | undefined;
  private configured: Stamped<Configuration> | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly events: { invalidated(reason: StaleReason): void; configurationRead(isNew: boolean): void },
  ) {}

  /** Counts the invalidations. If it is the same after some exchanges as before, they were all with one and the same module. */
  get generation(): number {
    return this.invalidations;
  }

  /** What it says it is, unless that has to be asked again. */
  get current(): Identity | undefined {
    return this.said && this.isFresh(this.said.stamp) ? this.said.value : undefined;
  }

  /** The model that it last showed itself to be, stale or not. */
  get lastConfirmed(): Model | undefined {
    return "model" in this.state ? this.state.model : undefined;
  }

  isConfirmedAs(model: Model): boolean {
    return this.state.name === "confirmed" && this.state.model.name === model.name && this.isFresh(this.state.stamp);
  }

  /** Its reply to `$AA2`, unless that has to be asked again. */
  configuration(maxAgeMs = TRUSTED_MS): Configuration | undefined {
    return this.configured && this.isFresh(this.configured.stamp, maxAgeMs) ? this.configured.value : undefined;
  }

  stamp(): Stamp {
    return { at: this.clock.now(), generation: this.invalidations };
  }

  /** Whether what was read then can still be trusted. */
  isFresh({ at, generation }: Stamp, maxAgeMs = TRUSTED_MS): boolean {
    return generation === this.invalidations && this.clock.now() - at < maxAgeMs;
  }

  /** Asks a DCON module what it is, unless that is known. */
  async ask(turn: Turn, station: Station, profile: Profile): Promise<Identity> {
    const known = this.current;
    if (known) return known;
    const [found, configuration] = await askIdentity(turn, station.address, profile);
    const before = this.said?.value;
    // Callers compare models by identity, so an unchanged module keeps its object.
    const identity = before && before.name === found.name && before.model?.title === found.model?.title ? before : found;
    if (before && identity !== before) this.invalidate("changed");
    this.noteConfiguration(configuration);
    this.said = { value: identity, stamp: this.stamp() };
    if (identity.model) this.confirm(identity.model);
    return (this.lastSeen = identity);
  }

  noteConfiguration(configuration: Configuration): Configuration {
    const isNew = !same(this.configured?.value, configuration);
    this.configured = { value: configuration, stamp: this.stamp() };
    this.events.configurationRead(isNew);
    return configuration;
  }

  /** Its type code or its name register has agreed with the model. */
  confirm(model: Model): void {
    this.state = { name: "confirmed", model, stamp: this.stamp() };
  }

  /** Its type code or its name register has shown that it is not of the chosen model. */
  noteWrongModel(): void {
    this.state = { name: "wrong-model" };
    this.invalidate("changed");
  }

  /** The line's previous bus had confirmed it as this model. */
  inherit(model: Model): void {
    if (this.state.name === "unknown") this.state = { name: "stale", model };
  }

  invalidate(reason: StaleReason): void {
    this.invalidations++;
    if ("model" in this.state) this.state = { name: "stale", model: this.state.model };
    this.events.invalidated(reason);
  }
}
