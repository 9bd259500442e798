import { DconError } from "../../errors";
import { showStation } from "../../protocol/address";
import { t } from "../../text";
import type { Module } from "../../modules/module";
import type { Got, Handle } from "../../modules/handle";
import { Restarts } from "../../modules/restarts";
import type { ModuleTurn } from "../../modules/turn";
import { readStatus, requireWatchdog, RESET_TRIP, setWatchdog, type WatchdogStatus } from "./commands";
import type { Eater, Feeder } from "./feeder";

/** The one node that keeps a module armed. */
export interface Keeper extends Eater {
  readonly autoReset: boolean;
  /** Told of a trip that is about to be reset unasked, so that it is never missed. */
  tripped(status: Got<WatchdogStatus>): void;
}

/** A lost reset flag may hide a restart, but on a noisy line arming for each would wear out the EEPROM. */
const DOUBT_SPACING_MS = 3_600_000;

/** One module's host watchdog. */
export class Watchdog {
  private keeper: Keeper | undefined;
  private feeder: Feeder | undefined;
  /** Somebody has disabled it on purpose, so the keeper leaves it so. */
  private disabled = false;
  /** For modules that cannot say whether they are armed: the restarts, sure and possible, that there had been when we armed it. */
  private armedAfter: Pick<Restarts, "count" | "notices"> | undefined;
  private armedInDoubtAt = -Infinity;

  constructor(private readonly module: Module) {
    module.on("lostSight", () => this.doubt());
  }

  keep(keeper: Keeper, feeder: Feeder): void {
    if (this.keeper === keeper) return;
    if (this.keeper) {
      const module = showStation(this.module.station);
      throw new DconError("BAD_CONFIG", t`${module} is already armed by another watchdog node. Set the mode of this one to manual`);
    }
    feeder.join(keeper);
    this.feeder = feeder;
    this.keeper = keeper;
    this.disabled = false;
  }

  /** Never disarms: a stopped flow is just what the watchdog is there for. */
  async release(keeper: Keeper): Promise<void> {
    if (this.keeper === keeper) this.keeper = undefined;
    await this.feeder?.leave(keeper);
  }

  /** It may have been disarmed behind our back. */
  doubt(): void {
    this.armedAfter = undefined;
  }

  /** Reads the status, and has the keeper, if there is one, put right what it may. */
  async tend(turn: ModuleTurn): Promise<WatchdogStatus> {
    const status = await readStatus(turn);
    const { keeper } = this;
    if (status.tripped) this.doubt();
    if (!keeper || this.disabled) return status;
    if (!status.tripped) return this.arm(turn, status, keeper.tripAfterMs);
    if (!keeper.autoReset || !this.feeder?.isFeeding(keeper.tripAfterMs)) return status;
    keeper.tripped({ model: turn.model, value: status });
    return this.reset(turn);
  }

  async reset(turn: ModuleTurn): Promise<WatchdogStatus> {
    await turn.dcon(RESET_TRIP);
    this.disabled = false;
    const status = await readStatus(turn);
    // A trip disarms.
    this.doubt();
    return this.keeper && !status.tripped ? this.arm(turn, status, this.keeper.tripAfterMs) : status;
  }

  async enable(turn: ModuleTurn, tripAfterMs: number): Promise<WatchdogStatus> {
    this.disabled = false;
    if (!this.keeper) this.doubt();
    return this.arm(turn, await readStatus(turn), this.keeper?.tripAfterMs ?? tripAfterMs);
  }

  async disable(turn: ModuleTurn): Promise<WatchdogStatus> {
    const status = await readStatus(turn);
    this.doubt();
    if (status.enabled !== false) await turn.dcon(setWatchdog(false, status.tripAfter));
    this.disabled = true;
    return status.enabled === false ? status : readStatus(turn);
  }

  /** Writes the EEPROM only if the module is not known to be armed for this time. */
  private async arm(turn: ModuleTurn, status: WatchdogStatus, tripAfterMs: number): Promise<WatchdogStatus> {
    const restarts = this.module.part(Restarts);
    if (status.enabled === null) await restarts.check(turn);
    const armed = status.enabled ?? this.armedAfter?.count === restarts.count;
    const unsure = armed && status.enabled === null && this.armedAfter?.notices !== restarts.notices;
    const inDoubt = unsure && turn.now - this.armedInDoubtAt >= DOUBT_SPACING_MS;
    if (armed && !inDoubt && status.tripAfter === tripAfterMs) return status;
    await turn.dcon(setWatchdog(true, tripAfterMs));
    this.armedAfter = { count: restarts.count, notices: restarts.notices };
    if (inDoubt) this.armedInDoubtAt = turn.now;
    const after = await readStatus(turn);
    if (after.tripped || (after.enabled !== false && after.tripAfter === tripAfterMs)) return after;
    // Trying again each second would wear out its EEPROM.
    this.disabled = true;
    throw new DconError("BAD_REPLY", t`${turn.subject} did not keep ${"tripAfter"}. Check the model, then try again`);
  }
}

export type WatchdogAction = "status" | "reset" | "enable" | "disable";

export function operateWatchdog(handle: Handle, action: WatchdogAction, tripAfterMs: number): Promise<Got<WatchdogStatus>> {
  const { module } = handle;
  const watchdog = module.part(Watchdog);
  if (action === "status") {
    return handle.read({ key: "watchdog", check: (model) => requireWatchdog(module, model), work: (turn) => watchdog.tend(turn) });
  }
  return handle.run("write", (model) => {
    requireWatchdog(module, model);
    return (turn) => (action === "enable" ? watchdog.enable(turn, tripAfterMs) : watchdog[action](turn));
  });
}
