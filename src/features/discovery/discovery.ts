import type { Bus } from "../../bus/bus";
import type { Owner, Turn } from "../../bus/job";
import { END_OF_LINE, type Found, type Probe } from "../../dialects/probes";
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

const keyOf = ({ baudRate, checksum, ...station }: Probe): string => `${stationKey(station)} ${baudRate} ${checksum}`;

/** Finds the modules of a line of which nothing is known, the likeliest first. */
export class Discovery {
  /** Other baud rates have been passed over for a watchdog's sake. */
  sparedWatchdog = false;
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
    this.searcher = new Searcher(modules, owner, (turn, probe) => this.endNoise(turn, probe));
  }

  get progress(): ScanProgress {
    return { done: this.done, total: this.total, found: [...this.found.values()], garbled: [...this.garbled.values()] };
  }

  get untried(): Untried[] {
    return this.forecast?.untried ?? [];
  }

  /** Dismissing the owner ends it with `CLOSED`. */
  async run(): Promise<void> {
    const plan = planFor(this.bus.settings, await this.searcher.canTune());
    const stages = plan.filter((stage) => !this.sparesWatchdog(stage));
    const forecast = (this.forecast = new Forecast(this.bus.wire.pacing, stages));
    this.total = stages.reduce((sum, { probes }) => sum + probes.length, 0);
    for (const stage of stages) await this.runStage(stage, forecast);
  }

  /** Among the low addresses, second looks wait until the end, so that a slow or nameless module holds up no other's card. */
  private async runStage(stage: Stage, forecast: Forecast): Promise<void> {
    const { clock } = this.bus;
    for (const probe of stage.probes) {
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
    if (stage.kind === "low" || stage.kind === "high") this.events.covered(stage.probes);
  }

  private doubt(probe: Probe): void {
    if (!this.doubts.has(keyOf(probe))) this.doubts.set(keyOf(probe), probe);
  }

  private async lookAgain(): Promise<void> {
    const { timeoutMs, baudRate } = this.bus.settings;
    for (const [key, probe] of this.doubts) {
      if (!probe) continue;
      this.doubts.set(key, undefined);
      if (probe.baudRate === baudRate || !this.feeder.inUse) this.take(probe, await this.searcher.look(probe, { timeoutMs }));
    }
  }

  /** A frame at another rate can take many times as long, and is noise to the modules that the watchdog guards. */
  private sparesWatchdog({ kind }: Stage): boolean {
    const spares = kind === "rates" && this.feeder.inUse;
    this.sparedWatchdog ||= spares;
    return spares;
  }

  private isNeedless(probe: Probe): boolean {
    const { settings, health } = this.bus;
    if (this.answered.has(keyOf(probe))) return true;
    // Reading may clear the registers that a flow is after.
    if (probe.protocol === "modbus") return settings.retries === 0 && health.find(probe) !== undefined;
    // A module that takes no checksum would read one as a part of the command.
    return !this.searcher.hasOwnSettings(probe) && this.answered.has(keyOf({ ...probe, checksum: false }));
  }

  private take(probe: Probe, sight: Sight): void {
    if (sight.kind === "garbled") this.garbled.set(stationKey(probe), { protocol: probe.protocol, address: probe.address });
    if (!("found" in sight)) return;
    const { found } = sight;
    if (sight.kind === "unnamed") this.doubt(probe);
    this.garbled.delete(stationKey(probe));
    this.answered.add(keyOf(probe));
    this.found.set(keyOf({ ...found, checksum: found.checksum ?? false }), found);
    this.events.found(found);
  }

  /** To a DCON module, a Modbus frame or one at another rate is the start of a line, which could cost it a flow's next command or feed. */
  private async endNoise(turn: Turn, { protocol, baudRate }: Probe): Promise<void> {
    if (protocol === "dcon" && baudRate === this.bus.settings.baudRate) return;
    const dconInUse = this.bus.health.all.some(({ statistics }) => statistics.protocol === "dcon" && statistics.state === "online");
    if (dconInUse || this.feeder.inUse) await turn.broadcast(END_OF_LINE);
  }
}
