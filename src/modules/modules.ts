import type { Bus } from "../bus";
import { stationKey, type Station } from "../protocol/address";
import { Module } from "./module";

/** The modules on one bus, each made at first use and told of what the bus notices. */
export class Modules {
  /** Nothing is known of what the modules did before this time. */
  readonly startedAt: number;
  /** Another sender on this line writes outputs, so an acknowledgement that names nobody may be meant for it. */
  otherWriterHeard = false;
  private readonly byStation = new Map<number, Module>();

  constructor(readonly bus: Bus) {
    this.startedAt = bus.clock.now();
    bus.on("failure", (station) => this.find(station)?.identity.invalidate("failed-exchange"));
    bus.on("module", (station, state, previous) => {
      if (state === "offline") this.find(station)?.identity.invalidate("out-of-reach");
      else if (previous === "offline") this.find(station)?.emit("back");
    });
    bus.on("link", ({ kind }) => {
      if (kind === "down" || kind === "idle") for (const module of this.all) module.identity.invalidate("out-of-reach");
    });
  }

  get all(): Module[] {
    return [...this.byStation.values()];
  }

  find(station: Station): Module | undefined {
    return this.byStation.get(stationKey(station));
  }

  at(station: Station): Module {
    return this.find(station) ?? this.add(station);
  }

  private add({ protocol, address }: Station): Module {
    const module = new Module(this.bus, { protocol, address }, this);
    this.byStation.set(stationKey(module.station), module);
    return module;
  }
}
