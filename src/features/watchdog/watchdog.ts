import type { WatchdogStatus } from "../../dialects/readings";
import { notKeptError } from "../../dialects/turn";
import { DconError } from "../../errors";
import type { Got, Handle } from "../../modules/handle";
import type { Module } from "../../modules/module";
import { Restarts } from "../../modules/restarts";
import type { ModuleTurn } from "../../modules/turn";
import { showStation } from "../../protocol/address";
import { t } from "../../text";
import type { FedWatchdog, Feeder } from "./feeder";
import { readStatus, StatusReader } from "./status";

/** How the one node that keeps a module armed wants it. */
export interface Arming extends FedWatchdog {
  readonly autoReset: boolean;
  /** Told of a trip that is about to be reset unasked, so that it is never missed. */
  tripped(status: Got<WatchdogStatus>): void;
}

/** A lost reset flag may hide a restart, but on a noisy line arming for each would wear out the EEPROM. */
const DOUBT_SPACING_MS = 3_600_000;

/** One module's host watchdog. */
export class Watchdog {
  private arming: Arming | undefined;
  private feeder: Feeder | undefined;
  /** Somebody has disabled it on purpose, so it is left so. */
  private disabled = false;
  /** For modules that cannot say whether they are armed: the restarts, sure and possible, that there had been when we armed it. */
  private armedAfter: Pick<Restarts, "count" | "notices"> | undefined;
  private armedInDoubtAt = -Infinity;

  constructor(private readonly module: Module) {
    module.on("invalidated", (reason) => (reason === "out-of-reach" ? this.markUnsure() : undefined));
  }

  keep(arming: Arming, feeder: Feeder): void {
    if (this.arming === arming) return;
    if (this.arming) {
      const module = showStation(this.module.station);
      throw new DconError("BAD_CONFIG", t`${module} is already armed by another watchdog node. Set the mode of this one to manual`);
    }
    feeder.join(arming);
    this.feeder = feeder;
    this.arming = arming;
    this.disabled = false;
  }

  /** Never disarms: a stopped flow is just what the watchdog is there for. */
  async release(arming: Arming): Promise<void> {
    if (this.arming === arming) this.arming = undefined;
    await this.feeder?.leave(arming);
  }

  /** It may have been disarmed behind our back. */
  markUnsure(): void {
    this.armedAfter = undefined;
    this.module.part(StatusReader).forget();
  }

  /** Puts right what it may of a status that has just been read, if a node keeps the module armed. */
  async tend(turn: ModuleTurn, status: WatchdogStatus): Promise<WatchdogStatus> {
    const { arming } = this;
    if (status.tripped) this.markUnsure();
    if (!arming || this.disabled) return status;
    if (!status.tripped) return this.arm(turn, status, arming.tripAfterMs);
    if (!arming.autoReset || !this.feeder?.isFeeding(arming.tripAfterMs)) return status;
    arming.tripped({ model: turn.model, value: status });
    return this.reset(turn);
  }

  async reset(turn: ModuleTurn): Promise<WatchdogStatus> {
    await turn.use("watchdog").reset(turn);
    this.disabled = false;
    const status = await readStatus(turn);
    // A trip disarms.
    this.markUnsure();
    return this.arming && !status.tripped ? this.arm(turn, status, this.arming.tripAfterMs) : status;
  }

  async enable(turn: ModuleTurn, tripAfterMs: number): Promise<WatchdogStatus> {
    this.disabled = false;
    if (!this.arming) this.markUnsure();
    return this.arm(turn, await readStatus(turn), this.arming?.tripAfterMs ?? tripAfterMs);
  }

  async disable(turn: ModuleTurn): Promise<WatchdogStatus> {
    const status = await readStatus(turn);
    this.markUnsure();
    if (status.enabled !== false) await turn.use("watchdog").set(turn, false, status.tripAfter);
    this.disabled = true;
    return status.enabled === false ? status : readStatus(turn);
  }

  /** Writes the EEPROM only if the module is not known to be armed for this time. */
  private async arm(turn: ModuleTurn, status: WatchdogStatus, tripAfterMs: number): Promise<WatchdogStatus> {
    const restarts = this.module.part(Restarts);
    if (status.enabled === null) await restarts.check(turn);
    // One that says so now and cannot later has been disarmed, or swapped.
    else this.armedAfter = undefined;
    const armed = status.enabled ?? this.armedAfter?.count === restarts.count;
    const unsure = armed && status.enabled === null && this.armedAfter?.notices !== restarts.notices;
    const inDoubt = unsure && turn.now - this.armedInDoubtAt >= DOUBT_SPACING_MS;
    if (armed && !inDoubt && status.tripAfter === tripAfterMs) return status;
    this.module.part(StatusReader).forget();
    await turn.use("watchdog").set(turn, true, tripAfterMs);
    this.armedAfter = { count: restarts.count, notices: restarts.notices };
    if (inDoubt) this.armedInDoubtAt = turn.now;
    const after = await readStatus(turn);
    if (after.tripped || (after.enabled !== false && after.tripAfter === tripAfterMs)) return after;
    // Trying again each second would wear out its EEPROM.
    this.disabled = true;
    throw notKeptError(turn, "tripAfter");
  }
}

/** `watch` is `status` for those who ask again and again, and may give the `tripAfter` that was read up to a minute ago. */
export type WatchdogAction = "status" | "watch" | "reset" | "enable" | "disable";

export function operateWatchdog(handle: Handle, action: WatchdogAction, tripAfterMs: number): Promise<Got<WatchdogStatus>> {
  const watchdog = handle.module.part(Watchdog);
  if (action === "status" || action === "watch") {
    const reader = handle.module.part(StatusReader);
    const work = async (turn: ModuleTurn): Promise<WatchdogStatus> =>
      watchdog.tend(turn, await (action === "watch" ? reader.readBriefly(turn) : reader.readWhole(turn)));
    return handle.read({ key: `watchdog ${action}`, needs: "watchdog", work });
  }
  return handle.do("write", "watchdog", (_, turn) => (action === "enable" ? watchdog.enable(turn, tripAfterMs) : watchdog[action](turn)));
}
