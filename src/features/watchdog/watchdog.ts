// A host watchdog protects the outputs only while it is armed, and a trip disarms it, as a restart may. But each arming writes the
// module's EEPROM, which wears out. So the status is polled, and the watchdog is armed only when that shows the need:
//
//   ~012      !0100A   disabled
//   ~010      !0100    and not tripped
//   ~01310A   !01      so it is armed for 1 s
//   ~012      !0110A   read back; later polls find the same, and write nothing
//
// Some modules cannot say whether they are armed. Those are armed again whenever they may have been disarmed, as by a restart.
import type { WatchdogStatus } from "../../dialects/readings";
import { notKeptError } from "../../dialects/turn";
import { DconError, tolerate } from "../../errors";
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
  /** Called before a trip is reset automatically, so that the flow never misses one. */
  tripped(status: Got<WatchdogStatus>): void;
}

/**
 * A lost reply to a read of the reset flag may hide a restart. On a noisy line, arming again for each would wear out the EEPROM, so
 * that is done at most once in this time.
 */
const UNSURE_REARM_SPACING_MS = 3_600_000;

/** One module's host watchdog. */
export class Watchdog {
  private arming: Arming | undefined;
  private feeder: Feeder | undefined;
  /** Arming is suspended: a user has disabled the watchdog, or the module did not keep its trip time. */
  private disabled = false;
  /** For a module that cannot say whether it is armed: the counts of its sure and possible restarts when it was last armed. */
  private armedAfter: Pick<Restarts, "count" | "notices"> | undefined;
  private rearmedUnsureAt = -Infinity;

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

  /** Ends a node's arming. It never disarms the module: a stopped flow is just what the watchdog is there for. */
  async release(arming: Arming): Promise<void> {
    if (this.arming === arming) this.arming = undefined;
    await this.feeder?.leave(arming);
  }

  /** Forgets that the module is armed, since something else may have disarmed it. */
  markUnsure(): void {
    this.armedAfter = undefined;
    this.module.part(StatusReader).forget();
  }

  /**
   * Acts on a status that has just been read, if a node keeps the module armed: arms it if need be, or resets a trip if that is
   * allowed.
   */
  async tend(turn: ModuleTurn, status: WatchdogStatus): Promise<WatchdogStatus> {
    const { arming } = this;
    if (status.tripped) this.markUnsure();
    if (!arming || this.disabled) return status;
    if (!status.tripped) return this.arm(turn, status, arming.tripAfterMs);
    if (!arming.autoReset || !this.feeder?.isFeeding(arming.tripAfterMs)) return status;
    await turn.requireKept();
    arming.tripped({ model: turn.model, value: status });
    return this.reset(turn);
  }

  async reset(turn: ModuleTurn): Promise<WatchdogStatus> {
    await turn.use("watchdog").reset(turn);
    this.disabled = false;
    const status = await readStatus(turn);
    // A trip disarms the watchdog, so it has to be armed again.
    this.markUnsure();
    if (!this.arming || status.tripped) return status;
    // A device that differs from its kept settings may be reset, and stays disarmed.
    return (await this.arm(turn, status, this.arming.tripAfterMs).catch(tolerate("MISMATCH"))) ?? status;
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
    // This module can say whether it is armed. If a later status cannot, it has been disarmed or swapped, and must be armed again.
    else this.armedAfter = undefined;
    const armed = status.enabled ?? this.armedAfter?.count === restarts.count;
    const unsure = armed && status.enabled === null && this.armedAfter?.notices !== restarts.notices;
    const rearmsUnsure = unsure && turn.now - this.rearmedUnsureAt >= UNSURE_REARM_SPACING_MS;
    if (armed && !rearmsUnsure && status.tripAfter === tripAfterMs) return status;
    // A module that needs arming may be a spare, swapped in between two polls.
    await turn.requireKept();
    this.module.part(StatusReader).forget();
    await turn.use("watchdog").set(turn, true, tripAfterMs);
    this.armedAfter = { count: restarts.count, notices: restarts.notices };
    if (rearmsUnsure) this.rearmedUnsureAt = turn.now;
    const after = await readStatus(turn);
    if (after.tripped || (after.enabled !== false && after.tripAfter === tripAfterMs)) return after;
    // The module did not keep the setting. Trying again at each poll would wear out its EEPROM.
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
  if (action === "enable") return handle.do("write", "watchdog", (_, turn) => watchdog.enable(turn, tripAfterMs));
  return handle.forRepair.do("write", "watchdog", (_, turn) => watchdog[action](turn));
}
