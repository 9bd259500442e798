import { EventEmitter } from "node:events";
import type { Bus } from "../bus";
import { stationKey, stationOf, type Station } from "../protocol/address";
import { Devices } from "./devices";
import { Module } from "./module";

interface Events {
  /** The module has been found to differ from what is expected of it, or to differ in another way than before, or to match again. */
  checked: [module: Module];
}

/** The modules on one bus, each made at first use and told of what the bus notices. */
export class Modules extends EventEmitter<Events> {
  /** Nothing is known of what the modules did before this time. */
  readonly startedAt: number;
  /** Another sender on this line writes outputs, so an acknowledgement that names nobody may be meant for it. */
  otherWriterHeard = false;
  /** Those on another tuning than the bus has for their address. No flow reaches them, but they may be owed a switch-off. */
  readonly retuned: Module[] = [];
  private readonly byStation = new Map<number, Module>();

  constructor(
    readonly bus: Bus,
    readonly devices = new Devices(),
  ) {
    super();
    this.setMaxListeners(0);
    this.startedAt = bus.clock.now();
    bus.on("failure", (station) => this.find(station)?.identity.invalidate("failed-exchange"));
    bus.on("module", (station, state, previous) => {
      if (state === "offline") this.find(station)?.identity.invalidate("out-of-reach");
      else if (previous === "offline") this.find(station)?.emit("back");
    });
    bus.on("link", ({ kind }) => {
      if (kind === "down" || kind === "idle") for (const module of this.inAnyTuning) module.identity.invalidate("out-of-reach");
    });
  }

  /** Those that flows can reach. */
  get all(): Module[] {
    return this.inAnyTuning.filter(({ station }) => !station.tuning);
  }

  get inAnyTuning(): Module[] {
    return [...this.byStation.values()];
  }

  find(station: Station): Module | undefined {
    return this.byStation.get(stationKey(station));
  }

  at(station: Station): Module {
    return this.find(station) ?? this.add(station);
  }

  /** The module at another address that listens with the same baud rate and checksum setting as `module`. */
  beside({ station, profile }: Module, address: number): Module {
    return this.at(this.bus.stationWith({ ...station, address }, profile));
  }

  private add(station: Station): Module {
    const module = new Module(this.bus, stationOf(station), this);
    this.byStation.set(stationKey(module.station), module);
    module.on("checked", () => this.emit("checked", module));
    if (station.tuning) this.retuned.push(module);
    return module;
  }
}
