// Asking every address in every way with a full timeout would take very long. So discovery asks the likeliest first with a short wait
// (see plan.ts), and rechecks with the bus's full timeout only where there was a sign of a slow module:
//
//   $012   !01400600   module 1 is found, and is asked for its name and firmware
//   $022   no reply within 50 ms, so the search moves on
//          !02400600   a late reply: address 2 is noted for a recheck
//   $022   !02400600   the recheck finds module 2
import type { Bus, Owner } from "../../bus";
import type { Found, Probe } from "../../dialects/probes";
import type { Modules } from "../../modules/modules";
import { stationKey, type Station } from "../../protocol/address";
import type { ScanProgress } from "../scan";
import { Searcher, type ProbeResult } from "../searcher";
import type { Feeder } from "../watchdog/feeder";
import { Forecast, type Untried } from "./forecast";
import { planFor, type Stage } from "./plan";

export interface DiscoveryEvents {
  /** Called for each module found, and again with the same station and settings when one that had not told its name does so. */
  found(found: Found): void;
  /** These stations have been asked on the bus's baud rate in every way. */
  covered(stations: readonly Station[]): void;
}

/**
 * What discovery skips so as not to harm running flows: other baud rates while a watchdog is fed, and Modbus units in use whose
 * registers may clear on reading.
 */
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
  /**
   * The probes to repeat with the bus's full timeout. One that has been repeated stays as `undefined`, so that it is repeated only
   * once.
   */
  private readonly rechecks = new Map<string, Probe | undefined>();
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

  /** In the stage of low addresses, rechecks are put off, so that a slow or nameless module does not delay finding the others. */
  private async runStage(stage: Stage, forecast: Forecast): Promise<void> {
    const { clock } = this.bus;
    for (const probe of stage.probes) {
      // A slow module is likelier than a board that serves only coils, so the rechecks go first. That of address 0 waits, since any
      // module's late reply may have caused it.
      if (probe.opening === "coils") await this.recheck((each) => each.address !== 0 && !this.answered.has(keyOf(each)));
      const startedAt = clock.now();
      // Any module's reply is accepted at address 0, so a reply there counts only when it has been repeated. That rules out hurrying.
      const hurried = stage.kind === "low" && probe.address !== 0;
      const options = { timeoutMs: stage.timeoutMs, hurried, onLateReply: () => this.planRecheck(probe) };
      const result = this.sparesWatchdog(stage) || this.isNeedless(probe) ? undefined : await this.searcher.look(probe, options);
      if (result) this.take(probe, result);
      forecast.done(stage, probe, result?.kind === "nothing" ? clock.now() - startedAt : undefined);
      if (stage.kind !== "low") await this.recheck();
      this.done++;
    }
    await this.recheck();
    if (stage.kind === "low" || stage.kind === "high") this.events.covered(stage.probes.filter((probe) => !this.sparesUnit(probe)));
  }

  private planRecheck(probe: Probe): void {
    if (!this.rechecks.has(keyOf(probe))) this.rechecks.set(keyOf(probe), probe);
  }

  private async recheck(isDue: (probe: Probe) => boolean = () => true): Promise<void> {
    const { timeoutMs, baudRate } = this.bus.settings;
    for (const [key, probe] of this.rechecks) {
      if (!probe || !isDue(probe)) continue;
      this.rechecks.set(key, undefined);
      const isSpared = this.sparesUnit(probe) || (probe.baudRate !== baudRate && !this.searcher.hasOwnSettings(probe) && this.feeder.inUse);
      if (!isSpared) this.take(probe, await this.searcher.look(probe, { timeoutMs }));
    }
  }

  /**
   * Other baud rates are skipped while watchdogs are fed: a frame at another rate can take many times as long, and is noise to their
   * modules.
   */
  private sparesWatchdog({ kind }: Stage): boolean {
    const spares = kind === "rates" && this.feeder.inUse;
    if (spares) this.passedOver.add("watchdogRates");
    return spares;
  }

  /**
   * An at-most-once unit that a node uses is skipped, even before the flow has read it: a probe could clear the registers that it
   * needs.
   */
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

  private take(probe: Probe, result: ProbeResult): void {
    // A module that takes no checksum may refuse a command that has one, and its refusal then lacks one.
    const isExplained = probe.checksum && this.answered.has(keyOf({ ...probe, checksum: false }));
    if (result.kind === "garbled" && !isExplained)
      this.garbled.set(stationKey(probe), { protocol: probe.protocol, address: probe.address });
    if (!("found" in result)) return;
    const { found } = result;
    if (result.kind === "unnamed") this.planRecheck(probe);
    this.garbled.delete(stationKey(probe));
    this.answered.add(keyOf(probe));
    // A module that was found without a name was listed under the probe's settings, which may not be its own.
    this.found.delete(keyOf(probe));
    this.found.set(keyOf({ ...found, checksum: found.checksum ?? false }), found);
    this.events.found(found);
  }
}
