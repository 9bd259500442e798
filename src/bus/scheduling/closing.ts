// A closing bus must still end its pulses, but a dead module must not hold up a deploy. So a close has phases:
//
//      0 ms   stopping   everything but switch-offs and feeds fails. #021000 is answered; #011000, to a dead module, is not
//    700 ms   ending     nothing more is sent to silent modules, and their switch-offs pass to the next bus
//     10 s    closed     nothing more is sent at all
//
// These are limits. The close is over as soon as every switch-off is acknowledged, or has had one try on a silent module.
import type { Clock, Timer } from "../../clock";
import type { Station } from "../../protocol/address";
import type { Job } from "../job";
import type { Wire } from "../line/wire";
import type { BusyModules } from "../stations/busy";
import type { Stations } from "../stations/stations";

const STOPPING_MS = 700;
const LONGEST_CLOSE_MS = 10_000;

type Phase = "open" | "stopping" | "ending" | "closed";

/** The rules of a close: which jobs may still run, and for how long. */
export class Closing {
  phase: Phase = "open";
  private endsAt = Infinity;
  private deadline: Timer | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly stations: Stations,
    private readonly busy: BusyModules,
    private readonly wire: Wire,
    private readonly phaseChanged: () => void,
  ) {}

  get hasBegun(): boolean {
    return this.phase !== "open";
  }

  enter(phase: Exclude<Phase, "open">): void {
    this.deadline?.cancel();
    this.phase = phase;
    if (phase === "stopping") this.endsAt = this.clock.now() + LONGEST_CLOSE_MS;
    this.phaseChanged();
    if (phase === "stopping") this.deadline = this.clock.after(STOPPING_MS, () => this.enter("ending"));
    if (phase === "ending") this.deadline = this.clock.after(LONGEST_CLOSE_MS - STOPPING_MS, () => this.enter("closed"));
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

  /** A wait with a known end is waited out if it can be, since there may be no next bus to switch the outputs off. */
  private isOutOfReach(station: Station | undefined): boolean {
    const { link, settleMs } = this.wire;
    const isSettling = link.state.kind === "connecting" && settleMs > 0;
    if (link.state.kind !== "up" && !isSettling) return true;
    return station !== undefined && (this.stations.at(station).isSilent || this.busy.until(station) >= this.endsAt);
  }
}
