// A watchdog's whole status takes two commands, and a node asks for it again and again. Some modules show in their flags that they are
// armed. For those the trip time is cached, and one command is enough:
//
//   ~012   !0110A   enabled, with a trip time of 1 s
//   ~010   !0180    the flags say armed, so the trip time is cached
//   ~010   !0180    the next poll reads only the flags
//   ~010   !0104    tripped, so the trip time is read again too
import type { WatchdogFlags, WatchdogStatus } from "../../dialects/readings";
import type { Stamp } from "../../modules/identity";
import type { Module } from "../../modules/module";
import type { ModuleTurn } from "../../modules/turn";
import { ModuleEvents } from "../module-events";

/** Reads a watchdog's status, with one command instead of two while the module shows in its flags that it is armed. */
export class StatusReader {
  /** The cached trip time, from the last whole read in which the flags said armed. */
  private armedFor: { readonly tripAfter: number; readonly stamp: Stamp } | undefined;
  /** The module's flags once said armed while it was disabled, so they are never again trusted alone. */
  private flagsMislead = false;

  constructor(private readonly module: Module) {}

  forget(): void {
    this.armedFor = undefined;
  }

  async readWhole(turn: ModuleTurn, ofTrip?: WatchdogFlags): Promise<WatchdogStatus> {
    const watchdog = turn.use("watchdog");
    await turn.verify();
    this.forget();
    const stamp = this.module.identity.stamp();
    const { status, flags } = await watchdog.read(turn, ofTrip);
    this.tell(status);
    if (!flags.armed || flags.tripped) return status;
    this.flagsMislead ||= status.enabled === false;
    if (!this.flagsMislead) this.armedFor = { tripAfter: status.tripAfter, stamp };
    return status;
  }

  async readBriefly(turn: ModuleTurn): Promise<WatchdogStatus> {
    const watchdog = turn.use("watchdog");
    await turn.verify();
    const tripAfter = this.recall();
    if (tripAfter === undefined) return this.readWhole(turn);
    const flags = await watchdog.readFlags(turn);
    if (flags.tripped) return this.readWhole(turn, flags);
    // Flags that show neither armed nor tripped may be from another module, which has no armed bit, so the whole status is read.
    return flags.armed && this.recall() !== undefined ? this.tell({ enabled: true, tripped: false, tripAfter }) : this.readWhole(turn);
  }

  private tell(status: WatchdogStatus): WatchdogStatus {
    this.module.part(ModuleEvents).tell({ kind: "watchdog", status });
    return status;
  }

  private recall(): number | undefined {
    return this.armedFor && this.module.identity.isFresh(this.armedFor.stamp) ? this.armedFor.tripAfter : undefined;
  }
}

export const readStatus = (turn: ModuleTurn): Promise<WatchdogStatus> => turn.module.part(StatusReader).readWhole(turn);
