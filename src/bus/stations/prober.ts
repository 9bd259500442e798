// Reads of an offline module fail at once and send nothing, so something else has to notice its return:
//
//     0 s     the module goes offline
//   0.5 s     $012   a probe, with no reply
//   1.5 s     $012   the pauses double, up to 8 s
//   3.5 s     $012   !01400600: it is online again
import type { Clock, Timer } from "../../clock";
import type { StationRecord } from "./station";
import type { Stations } from "./stations";
import { Trials } from "./trials";

/** What is kept for each offline station. */
interface Watch {
  timer?: Timer;
  wantedAt: number;
  readonly trials: Trials;
}

const FIRST_DELAY_MS = 500;
/** Leaves room for the probe itself within ten seconds. */
const LONGEST_DELAY_MS = 8000;
/** An address that nobody has asked for in this long, and that no node is set to, is given up. */
const INTEREST_MS = 60_000;

/** Looks for offline stations in the background, with back-off. */
export class Prober {
  private readonly watches = new Map<StationRecord, Watch>();
  private running = false;

  constructor(
    private readonly clock: Clock,
    private readonly stations: Stations,
    /** Settles when the probe is over, whatever came of it. */
    private readonly probe: (record: StationRecord) => Promise<void>,
  ) {}

  /** A flow has asked for an offline station. */
  noteWanted(record: StationRecord): void {
    const watch = this.watches.get(record);
    if (watch) watch.wantedAt = this.clock.now();
  }

  /** Whether the flow's read with this `key` may go to an offline unit, as one may with each probe. */
  admitsTrial(record: StationRecord, key: string): boolean {
    return this.watches.get(record)?.trials.admits(key) ?? false;
  }

  stateChanged(record: StationRecord): void {
    this.forget(record);
    if (record.state !== "offline") return;
    const watch = { wantedAt: this.clock.now(), trials: new Trials() };
    this.watches.set(record, watch);
    if (this.running) this.schedule(record, watch, FIRST_DELAY_MS);
  }

  forget(record: StationRecord): void {
    this.watches.get(record)?.timer?.cancel();
    this.watches.delete(record);
  }

  /** The link is up. If it was not before, that may be all that was wrong, so every offline station is probed at once. */
  resume(): void {
    if (this.running) return;
    this.running = true;
    for (const [record, watch] of this.watches) this.schedule(record, watch, 0);
  }

  suspend(): void {
    this.running = false;
    for (const watch of this.watches.values()) {
      watch.timer?.cancel();
      watch.timer = undefined;
    }
  }

  private schedule(record: StationRecord, watch: Watch, delayMs: number): void {
    watch.timer = this.clock.after(delayMs, () => void this.run(record, watch, delayMs));
  }

  private async run(record: StationRecord, watch: Watch, delayMs: number): Promise<void> {
    const { timer } = watch;
    if (record.watchers === 0 && this.clock.now() - watch.wantedAt > INTEREST_MS) {
      this.forget(record);
      return this.stations.forget(record.station);
    }
    watch.trials.allowOne();
    await this.probe(record);
    const isStillDue = this.watches.get(record) === watch && watch.timer === timer;
    if (isStillDue) this.schedule(record, watch, Math.min(Math.max(2 * delayMs, FIRST_DELAY_MS), LONGEST_DELAY_MS));
  }
}
