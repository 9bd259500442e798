import type { Bus } from "../bus";
import { stationKey, type Station } from "../protocol/address";
import { Module } from "./module";

/** The modules on one bus, each made at first use and told of what the bus notices. */
export class Modules {
  private readonly byStation = new Map<number, Module>();
  /** Nothing is known of what the modules did before this time. */
  readonly startedAt: number;

  constructor(readonly bus: Bus) {
    this.startedAt = bus.clock.now();
    bus.on("module", (station, state, previous) => {
      if (state === "offline") this.find(station)?.loseSight();
      else if (previous === "offline") this.find(station)?.emit("back");
    });
    bus.on("link", ({ kind }) => {
      if (kind === "down" || kind === "idle") for (const module of this.all) module.loseSight();
    });
  }

  get all(): Module[] {
    return [...this.byStation.values()];
  }

  find(station: Station): Module | undefined {
    return this.byStation.get(stationKey(station));
  }

  at(station: Station): Module {
    const module = this.find(station) ?? new Module(this.bus, { protocol: station.protocol, address: station.address });
    this.byStation.set(stationKey(station), module);
    return module;
  }
}
