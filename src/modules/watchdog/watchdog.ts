import { DconError } from "../../errors";
import { showStation } from "../../protocol/address";
import { t } from "../../text";
import type { Device } from "../device";
import type { Got, Module } from "../module";
import { Restarts } from "../restarts";
import type { Session } from "../session";
import { readStatus, requireWatchdog, RESET_TRIP, setWatchdog, type WatchdogStatus } from "./commands";
import type { Eater } from "./feeder";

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
  /** Somebody has disabled it on purpose, so the keeper leaves it so. */
  private disabled = false;
  /** For modules that cannot say whether they are armed: the restarts, sure and possible, that there had been when we armed it. */
  private armedAfter: Pick<Restarts, "count" | "notices"> | undefined;
  private armedInDoubtAt = -Infinity;

  constructor(private readonly device: Device) {}

  keep(keeper: Keeper): void {
    if (this.keeper === keeper) return;
    if (this.keeper) {
      const module = showStation(this.device.station);
      throw new DconError("BAD_CONFIG", t`${module} is already armed by another watchdog node. Set the mode of this one to manual`);
    }
    this.device.network.feeder.join(keeper);
    this.keeper = keeper;
    this.disabled = false;
  }

  /** Never disarms: a stopped flow is just what the watchdog is there for. */
  async release(keeper: Keeper): Promise<void> {
    if (this.keeper === keeper) this.keeper = undefined;
    await this.device.network.feeder.leave(keeper);
  }

  /** It may have been disarmed behind our back. */
  doubt(): void {
    this.armedAfter = undefined;
  }

  /** Reads the status, and has the keeper, if there is one, put right what it may. */
  async tend(session: Session): Promise<WatchdogStatus> {
    const status = await readStatus(session);
    const { keeper } = this;
    if (status.tripped) this.doubt();
    if (!keeper || this.disabled) return status;
    if (!status.tripped) return this.arm(session, status, keeper.tripAfterMs);
    if (!keeper.autoReset || !this.device.network.feeder.isFeeding(keeper.tripAfterMs)) return status;
    keeper.tripped({ model: session.model, value: status });
    return this.reset(session);
  }

  async reset(session: Session): Promise<WatchdogStatus> {
    await session.dcon(RESET_TRIP);
    this.disabled = false;
    const status = await readStatus(session);
    // A trip disarms.
    this.doubt();
    return this.keeper && !status.tripped ? this.arm(session, status, this.keeper.tripAfterMs) : status;
  }

  async enable(session: Session, tripAfterMs: number): Promise<WatchdogStatus> {
    this.disabled = false;
    if (!this.keeper) this.doubt();
    return this.arm(session, await readStatus(session), this.keeper?.tripAfterMs ?? tripAfterMs);
  }

  async disable(session: Session): Promise<WatchdogStatus> {
    const status = await readStatus(session);
    this.doubt();
    if (status.enabled !== false) await session.dcon(setWatchdog(false, status.tripAfter));
    this.disabled = true;
    return status.enabled === false ? status : readStatus(session);
  }

  /** Writes the EEPROM only if the module is not known to be armed for this time. */
  private async arm(session: Session, status: WatchdogStatus, tripAfterMs: number): Promise<WatchdogStatus> {
    const restarts = this.device.part(Restarts);
    if (status.enabled === null) await restarts.check(session);
    const armed = status.enabled ?? this.armedAfter?.count === restarts.count;
    const unsure = armed && status.enabled === null && this.armedAfter?.notices !== restarts.notices;
    const inDoubt = unsure && session.now - this.armedInDoubtAt >= DOUBT_SPACING_MS;
    if (armed && !inDoubt && status.tripAfter === tripAfterMs) return status;
    await session.dcon(setWatchdog(true, tripAfterMs));
    this.armedAfter = { count: restarts.count, notices: restarts.notices };
    if (inDoubt) this.armedInDoubtAt = session.now;
    const after = await readStatus(session);
    if (after.tripped || (after.enabled !== false && after.tripAfter === tripAfterMs)) return after;
    // Trying again each second would wear out its EEPROM.
    this.disabled = true;
    throw new DconError("BAD_REPLY", t`${session.subject} did not keep ${"tripAfter"}. Check the model, then try again`);
  }
}

export type WatchdogAction = "status" | "reset" | "enable" | "disable";

export function operateWatchdog(module: Module, action: WatchdogAction, tripAfterMs: number): Promise<Got<WatchdogStatus>> {
  const { device } = module;
  const watchdog = device.part(Watchdog);
  if (action === "status") {
    return module.read({ key: "watchdog", check: (model) => requireWatchdog(device, model), work: (session) => watchdog.tend(session) });
  }
  return module.run("write", (model) => {
    requireWatchdog(device, model);
    return (session) => (action === "enable" ? watchdog.enable(session, tripAfterMs) : watchdog[action](session));
  });
}
