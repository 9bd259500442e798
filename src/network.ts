import { Bus, type BusHandover, type BusSettings } from "./bus";
import type { Clock } from "./clock";
import { Pulses, type OwedSwitchOff } from "./features/digital/pulses";
import { KeptCheck } from "./features/kept/check";
import { Reports } from "./features/reports";
import { Feeder } from "./features/watchdog/feeder";
import { Devices, type Device } from "./modules/devices";
import { Modules } from "./modules/modules";
import type { Transport } from "./transport/transport";

/** What a line's next bus must know after a deploy: replies that may still come, who answers, and outputs still to switch off. */
export interface Handover {
  readonly bus: BusHandover;
  readonly switchOffs: readonly OwedSwitchOff[];
}

/** This is not inside the constructor, where its getter would keep the previous handover alive, and with it all earlier buses. */
function handoverOf(bus: Bus, modules: Modules): Handover {
  return {
    bus: bus.handover,
    get switchOffs() {
      return modules.inAnyTuning.flatMap((module) => module.part(Pulses).switchOffs);
    },
  };
}

/** A bus and the modules on it. */
export class Network {
  readonly bus: Bus;
  readonly modules: Modules;
  readonly feeder: Feeder;
  readonly reports: Reports;
  /** It is kept up to date, so it can be passed to the next bus before this one has finished closing. */
  readonly handover: Handover;

  constructor(transport: Transport, settings: BusSettings, clock: Clock, previous?: Handover, devices = new Devices()) {
    this.bus = new Bus(transport, devices.isEmpty ? settings : { ...settings, stations: devices.fitted }, clock, previous?.bus);
    this.modules = new Modules(this.bus, devices);
    for (const device of devices.fitted) this.enlist(device);
    this.feeder = new Feeder(this.bus);
    this.reports = new Reports(this.modules);
    this.bus.listen(this.reports);
    this.handover = handoverOf(this.bus, this.modules);
    // After a change of the medium, a switch-off for unit 0 would go to every unit.
    const { medium } = settings;
    const inReach = ({ station }: OwedSwitchOff): boolean => medium.protocols.includes(station.protocol) && !medium.isBroadcast(station);
    for (const owed of previous?.switchOffs.filter(inReach) ?? []) {
      const station = owed.tuning ? this.bus.stationWith(owed.station, owed.tuning) : owed.station;
      this.modules.at(station).part(Pulses).takeOver(owed);
    }
  }

  /** Ends every pulse and feeds the watchdogs a last time before the port closes. */
  async close(): Promise<Handover> {
    this.bus.stop();
    await this.bus.settled();
    const pulses = this.modules.inAnyTuning.map((module) => module.part(Pulses));
    await Promise.all(pulses.map((each) => each.finish()));
    for (const each of pulses) each.stop();
    await this.feeder.close();
    await this.bus.close();
    return this.handover;
  }

  /** A device's row holds for every node at its address. */
  private enlist(device: Device): void {
    const module = this.modules.at(device);
    this.bus.watch(device);
    if (device.model) module.claim(device.model);
    if (device.keep) new KeptCheck(module, device).guardModule();
  }
}
