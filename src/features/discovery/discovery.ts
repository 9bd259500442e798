import type { Bus, Owner } from "../../bus";
import type { Found, Probe } from "../../dialects/probes";
import type { Modules } from "../../modules/modules";
import { stationKey, type Station } from "../../protocol/address";
import type { ScanProgress } from "../scan";
import { Searcher, type Sight } from "../searcher";
import type { Feeder } from "../watchdog/feeder";
import { Forecast, type Untried } from "./forecast";
import { planFor, type Stage } from "./plan";

export interface DiscoveryEvents {
  /** Again, with the same station and settings, if a module that had not told its name has now. */
  found(found: Found): void;
  /** These stations have been asked on the bus's baud rate in every way. */
  covered(stations: readonly Station[]): void;
}

/** What is passed over for the flows' sake: other baud rates while a watchdog is fed, and Modbus units whose registers may clear on reading. */
export type Spared = "watchdogRates" | "unitsInUse";

const keyOf = ({ baudRate, checksum, ...station }: Probe): string => `${stationKey(station)} ${baudRate} ${checksum}`;

/** Finds the modules of a line of which nothing is known, the likeliest first. */
export class Discovery {
  private readonly passedOver = new Set<Spared>();
  private readonly bus: Bus;
  private readonly feeder: Feeder;
  private readonly searcher: Searcher;
  private readonly answered = new Set<string>();
  private readonly found = new Map<string, Found>();
  private readonly garbled = new Map<number, Station>();
  /** Those that get a second look, with the bus's timeout. One that has had it stays, as `undefined`. */
  private readonly doubts = new Map<string, Probe | undefined>();
  private forecast: Forecast | undefined;
  private done = 0;
  private total = 0;

  constructor(
    { modules, feeder }: { readonly modules: Modules; readonly feeder: Feeder },
    owner: Owner,
    private readonly events: DiscoveryEvents,
  ) {
    this.bus = modules.bus;
    this.feeder = feeder;
    this.searcher = new Searcher(modules, owner);
  }

  get progress(): ScanProgress {
    return { done: this.done, total: this.total, found: [...this.found.values()], garbled: [...this.garbled.values()] };
  }

  get untried(): Untried[] {
    return this.forecast?.untried ?? [];
  }

  get spared(): Spared[] {
    return [...this.passedOver];
  }

  /** Dismissing the owner ends it with `CLOSED`. */
  async run(): Promise<void> {
    const plan = planFor(this.bus.settings, await this.searcher.canTune());
    const stages = plan.filter((stage) => !this.sparesWatchdog(stage));
    const forecast = (this.forecast = new Forecast(this.bus.timing, stages));
    this.total = stages.reduce((sum, { probes }) => sum + probes.length, 0);
    for (const stage of stages) await this.runStage(stage, forecast);
  }

  /** Among the low addresses, second looks wait, so that a slow or nameless module holds up no other's card. */
  private async runStage(stage: Stage, forecast: Forecast): Promise<void> {
    const { clock } = this.bus;
    for (const probe of stage.probes) {
      // A slow module is likelier than a board that serves only coils. At address 0, any module's reply raises a doubt.
      if (probe.opening === "coils") await this.lookAgain((each) => each.address !== 0 && !this.answered.has(keyOf(each)));
      const startedAt = clock.now();
      // Any module's reply passes at address 0, so one there counts only when it has been repeated.
      const hurried = stage.kind === "low" && probe.address !== 0;
      const patience = { timeoutMs: stage.timeoutMs, hurried, heardLate: () => this.doubt(probe) };
      const sight = this.sparesWatchdog(stage) || this.isNeedless(probe) ? undefined : await this.searcher.look(probe, patience);
      if (sight) this.take(probe, sight);
      forecast.done(stage, probe, sight?.kind === "nothing" ? clock.now() - startedAt : undefined);
      if (stage.kind !== "low") await this.lookAgain();
      this.done++;
    }
    await this.lookAgain();
    if (stage.kind === "low" || stage.kind === "high") this.events.covered(stage.probes.filter((probe) => !this.sparesUnit(probe)));
  }

  private doubt(probe: Probe): void {
    if (!this.doubts.has(keyOf(probe))) this.doubts.set(keyOf(probe), probe);
  }

  private async lookAgain(isDue: (probe: Probe) => boolean = () => true): Promise<void> {
    const { timeoutMs, baudRate } = this.bus.settings;
    for (const [key, probe] of this.doubts) {
      if (!probe || !isDue(probe)) continue;
      this.doubts.set(key, undefined);
      const isSpared = this.sparesUnit(probe) || (probe.baudRate !== baudRate && this.feeder.inUse);
      if (!isSpared) this.take(probe, await this.searcher.look(probe, { timeoutMs }));
    }
  }

  /** A frame at another rate can take many times as long, and is noise to the modules that the watchdog guards. */
  private sparesWatchdog({ kind }: Stage): boolean {
    const spares = kind === "rates" && this.feeder.inUse;
    if (spares) this.passedOver.add("watchdogRates");
    return spares;
  }

  /** Reading may clear the registers that a flow is after, also one that has yet to ask. */
  private sparesUnit(station: Station): boolean {
    const { profile, isInUse } = this.bus.station(station);
    const spares = station.protocol === "modbus" && profile.atMostOnce && isInUse;
    if (spares) this.passedOver.add("unitsInUse");
    return spares;
  }

  private isNeedless(probe: Probe): boolean {
    if (this.answered.has(keyOf(probe)) || this.sparesUnit(probe)) return true;
    if (probe.protocol === "modbus") return false;
    // A module that takes no checksum would read one as a part of the command.
    return !this.searcher.hasOwnSettings(probe) && this.answered.has(keyOf({ ...probe, checksum: false }));
  }

  private take(probe: Probe, sight: Sight): void {
    // A module that takes no checksum may refuse a command that has one, and its refusal then lacks one.
    const isExplained = probe.checksum && this.answered.has(keyOf({ ...probe, checksum: false }));
    if (sight.kind === "garbled" && !isExplained) this.garbled.set(stationKey(probe), { protocol: probe.protocol, address: probe.address });
    if (!("found" in sight)) return;
    const { found } = sight;
    if (sight.kind === "unnamed") this.doubt(probe);
    this.garbled.delete(stationKey(probe));
    this.answered.add(keyOf(probe));
    // Until it was named, it was taken to have the probe's settings.
    this.found.delete(keyOf(probe));
    this.found.set(keyOf({ ...found, checksum: found.checksum ?? false }), found);
    this.events.found(found);
  }
}
