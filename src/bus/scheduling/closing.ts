import type { Clock, Timer } from "../../clock";
import type { Station } from "../../protocol/address";
import type { BusyModules } from "../stations/busy";
import type { Health, ModuleHealth } from "../stations/health";
import type { Job } from "../job";
import type { Link } from "../line/link";

/** From the start of a close: how long modules that do not answer, or a link that is not up, are still tried; and any at all. */
const LIMIT_MS = { silent: 700, any: 10_000 };
/** A module that was not offline is given up only after so many frames without a reply. */
const SILENCES_TO_GIVE_UP = 2;

/** The rules of a close: which jobs may still run, and for how long. */
export class Closing {
  /** `stopping`: only urgent jobs run. `ending`: and only for modules that answer. */
  phase: "open" | "stopping" | "ending" | "closed" = "open";
  private timeoutsAtStart = new Map<ModuleHealth, number>();
  private endsAt = Infinity;
  private deadline: Timer | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly health: Health,
    private readonly busy: BusyModules,
    private readonly link: Link,
    private readonly phaseChanged: () => void,
  ) {}

  enter(phase: "stopping" | "ending" | "closed"): void {
    this.deadline?.cancel();
    this.phase = phase;
    if (phase === "stopping") {
      this.timeoutsAtStart = new Map(this.health.all.map((module) => [module, module.statistics.timeouts]));
      this.endsAt = this.clock.now() + LIMIT_MS.any;
    }
    this.phaseChanged();
    if (phase === "stopping") this.deadline = this.clock.after(LIMIT_MS.silent, () => this.enter("ending"));
    if (phase === "ending") this.deadline = this.clock.after(LIMIT_MS.any - LIMIT_MS.silent, () => this.enter("closed"));
  }

  /** Whether nothing more may be sent for the job, because its owner or the bus has stopped. */
  cancels({ owner, lane, station }: Job): boolean {
    if (owner.closed || this.phase === "closed") return true;
    if (this.phase === "open") return false;
    return lane !== "urgent" || (this.phase === "ending" && this.isOutOfReach(station));
  }

  /** Whether a cancelled job's time is up, so that not even the reply on its way is waited for. */
  isOverdue({ lane }: Job): boolean {
    return this.phase === "closed" || (this.phase === "ending" && lane === "urgent");
  }

  private isOutOfReach(station: Station | undefined): boolean {
    if (this.link.state.kind !== "up") return true;
    // A busy module is waited for if that can succeed: there may be no successor to switch its outputs off.
    if (station && this.busy.until(station) >= this.endsAt) return true;
    const module = station && this.health.find(station);
    if (!module || module.misses === 0) return false;
    const silences = module.statistics.timeouts - (this.timeoutsAtStart.get(module) ?? 0);
    return this.health.isSilent(station) || silences >= SILENCES_TO_GIVE_UP;
  }
}
