import { Bus, LineMemory, type BusSettings, type HealthSnapshot } from "./bus";
import type { Clock } from "./clock";
import type { Transport } from "./transport/transport";
import { Modules } from "./modules/modules";
import { Pulses, type OwedSwitchOff } from "./features/digital/pulses";
import { Reports } from "./features/reports";
import { Feeder } from "./features/watchdog/feeder";

/** What a line's next bus must know after a redeploy: replies that may still come, who answers, and outputs still to switch off. */
export interface Handover {
  readonly settings: BusSettings;
  readonly memory: LineMemory;
  readonly modules: HealthSnapshot;
  readonly switchOffs: readonly OwedSwitchOff[];
}

const DECIDE_WHO_ANSWERS = ["baudRate", "parity", "stopBits", "checksum", "timeoutMs", "medium"] as const;

/** A function of its own: a closure made beside the previous bus's handover would keep that alive, and with it all earlier buses. */
function handoverOf({ settings, memory, health }: Bus, modules: Modules): Handover {
  return {
    settings,
    memory,
    get modules() {
      return health.snapshot;
    },
    get switchOffs() {
      return modules.all.flatMap((module) => module.part(Pulses).switchOffs);
    },
  };
}

/** A bus and the modules on it. */
export class Network {
  readonly bus: Bus;
  readonly modules: Modules;
  readonly feeder: Feeder;
  readonly reports: Reports;
  /** Right at any moment, so it can be passed on before the close has ended. */
  readonly handover: Handover;

  constructor(transport: Transport, settings: BusSettings, clock: Clock, handover?: Handover) {
    const asBefore = handover && DECIDE_WHO_ANSWERS.every((key) => handover.settings[key] === settings[key]);
    const { medium } = settings;
    // What was unanswered in the other framing could only cause fences here.
    const lineMemory = handover?.settings.medium === medium ? handover.memory : new LineMemory();
    this.bus = new Bus(transport, settings, clock, lineMemory, asBefore ? handover.modules : new Map());
    this.modules = new Modules(this.bus);
    this.feeder = new Feeder(this.bus);
    this.reports = this.bus.wire.unsolicited = new Reports(this.modules);
    this.handover = handoverOf(this.bus, this.modules);
    // After a change of the medium, a switch-off for unit 0 would go to every unit.
    const inReach = ({ station }: OwedSwitchOff): boolean => medium.protocols.includes(station.protocol) && !medium.isBroadcast(station);
    for (const owed of handover?.switchOffs.filter(inReach) ?? []) this.modules.at(owed.station).part(Pulses).takeOver(owed);
  }

  /** Ends every pulse and feeds the watchdogs a last time before the port closes. */
  async close(): Promise<Handover> {
    this.bus.stop();
    await this.bus.settled();
    const pulses = this.modules.all.map((module) => module.part(Pulses));
    await Promise.all(pulses.map((each) => each.finish()));
    for (const each of pulses) each.stop();
    await this.feeder.close();
    await this.bus.close();
    return this.handover;
  }
}
