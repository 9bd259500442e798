import type { WatchdogFlags, WatchdogStatus } from "../../dialects/readings";
import type { Stamp } from "../../modules/identity";
import type { Module } from "../../modules/module";
import type { ModuleTurn } from "../../modules/turn";
import { ModuleEvents } from "../module-events";

/** Reads a watchdog's status, with one command instead of two while the module shows in its flags that it is armed. */
export class StatusReader {
  /** The time that it was armed for when its flags last said so. */
  private armedFor: { readonly tripAfter: number; readonly stamp: Stamp } | undefined;
  /** Its flags have said that it was armed when it was not. */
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
    // Flags that show neither may be those of another module, which has no such bit.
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
