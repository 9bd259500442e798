import type { Clock, Timer } from "../../clock";
import { stationKey, type Station } from "../../protocol/address";
import type { BusyModules } from "./busy";
import type { Health, ModuleHealth } from "./health";

export interface ProberActions {
  /** Settles when the probe is over, whatever came of it. */
  probe(module: ModuleHealth): Promise<void>;
  /** Present where a dead link looks the same as dead modules. */
  reconnect?(): void;
  /** When a gateway last answered for itself. */
  gatewayHeardAt(): number;
}

/** A unit that answers no probe can be found only by a flow's own read. One is let through for each probe, each in its turn. */
interface Trials {
  due: boolean;
  readonly tried: Set<string>;
  readonly passedOver: Set<string>;
}

const MOST_TRIALS = 256;
const FIRST_DELAY_MS = 500;
/** Leaves room for the probe itself within ten seconds. */
const LONGEST_DELAY_MS = 8000;
/** An address that nobody has asked for in this long, and no node is set to, is given up. */
const INTEREST_MS = 60_000;
const RECONNECT_SPACING_MS = 10_000;

/** Looks for silent modules in the background, with back-off, and suspects the link once all are silent. */
export class Prober {
  private readonly timers = new Map<ModuleHealth, Timer>();
  private readonly wantedAt = new Map<number, number>();
  private readonly watchers = new Map<number, number>();
  private readonly trials = new WeakMap<ModuleHealth, Trials>();
  private reconnectedAt = -Infinity;

  constructor(
    private readonly clock: Clock,
    private readonly health: Health,
    private readonly busy: BusyModules,
    private readonly actions: ProberActions,
  ) {}

  /** Keeps `station` probed whenever it is offline, until the returned function is called. */
  watch(station: Station): () => void {
    const add = (count: number): void => void this.watchers.set(stationKey(station), (this.watchers.get(stationKey(station)) ?? 0) + count);
    add(1);
    return () => add(-1);
  }

  /** Whether a node is set to it. */
  isWatched(station: Station): boolean {
    return (this.watchers.get(stationKey(station)) ?? 0) > 0;
  }

  want(station: Station): void {
    this.wantedAt.set(stationKey(station), this.clock.now());
  }

  /** Whether the read with this `key` may go to an offline unit. */
  admitsTrial(station: Station, key: string): boolean {
    const module = this.health.find(station);
    const probesMayFail = module && (!module.answersFences || this.health.mayIgnoreFences(module.request));
    const trials = probesMayFail ? this.trials.get(module) : undefined;
    if (!trials?.due) return false;
    const { tried, passedOver } = trials;
    // If it comes round again with no other let through, all have had their turn.
    if (passedOver.has(key) || tried.size >= MOST_TRIALS) tried.clear();
    if (tried.has(key)) {
      passedOver.add(key);
      return false;
    }
    tried.add(key);
    passedOver.clear();
    trials.due = false;
    return true;
  }

  stateChanged(module: ModuleHealth): void {
    this.cancel(module);
    this.trials.delete(module);
    if (module.statistics.state !== "offline") return;
    this.want(module.statistics);
    this.schedule(module, FIRST_DELAY_MS);
  }

  /** The link is up again, which may be all that was wrong. */
  resume(): void {
    for (const module of this.health.all) if (module.statistics.state === "offline") this.schedule(module, 0);
  }

  suspend(): void {
    for (const module of [...this.timers.keys()]) this.cancel(module);
  }

  private cancel(module: ModuleHealth): void {
    this.timers.get(module)?.cancel();
    this.timers.delete(module);
  }

  private schedule(module: ModuleHealth, delayMs: number): void {
    this.cancel(module);
    const timer: Timer = this.clock.after(delayMs, () => void this.run(module, delayMs, () => this.timers.get(module) === timer));
    this.timers.set(module, timer);
  }

  private async run(module: ModuleHealth, delayMs: number, current: () => boolean): Promise<void> {
    const key = stationKey(module.statistics);
    const startedAt = this.clock.now();
    if (!this.isWatched(module.statistics) && startedAt - (this.wantedAt.get(key) ?? 0) > INTEREST_MS) {
      this.cancel(module);
      return this.health.forget(module.statistics);
    }
    this.trials.set(module, { tried: new Set(), passedOver: new Set(), ...this.trials.get(module), due: true });
    await this.actions.probe(module);
    // A busy module cannot be asked, and may be the only one that would answer.
    const canCheckLink = this.actions.reconnect && this.busy.nextEnd(this.clock.now()) === undefined;
    if (current() && canCheckLink) await this.checkLink(startedAt - delayMs);
    if (current()) this.schedule(module, Math.min(Math.max(2 * delayMs, FIRST_DELAY_MS), LONGEST_DELAY_MS));
  }

  /** Modules that nobody polls are asked too, since any one answer clears the link. */
  private async checkLink(since: number): Promise<void> {
    const silent = (): boolean => this.actions.gatewayHeardAt() < since && this.health.all.every((module) => module.heardAt < since);
    for (const module of this.health.all) {
      if (module.statistics.state !== "offline" && silent()) await this.actions.probe(module);
    }
    if (!silent() || this.clock.now() - this.reconnectedAt < RECONNECT_SPACING_MS) return;
    this.reconnectedAt = this.clock.now();
    this.actions.reconnect?.();
  }
}
