import { Bus } from "../bus/bus";
import type { Recollection } from "../bus/health";
import { Ledger } from "../bus/ledger";
import type { BusSettings } from "../bus/settings";
import type { Clock } from "../clock";
import { stationKey, type Station } from "../protocol/address";
import type { Transport } from "../transport/transport";
import { Device } from "./device";
import { Pulses, type OwedSwitchOff } from "./digital/pulses";
import { Reports } from "./reports";
import { Feeder } from "./watchdog/feeder";
import { Watchdog } from "./watchdog/watchdog";

/** What a line's next bus must know after a redeploy: replies that may still come, who answers, and outputs still to switch off. */
export interface Handover {
  readonly settings: BusSettings;
  readonly ledger: Ledger;
  readonly modules: Recollection;
  readonly switchOffs: readonly OwedSwitchOff[];
}

const DECIDE_WHO_ANSWERS = ["baudRate", "parity", "stopBits", "checksum", "timeoutMs"] as const;

/** A module that was out of reach may have been swapped or set up anew. */
function loseSightOf(device: Device | undefined): void {
  device?.forget();
  device?.part(Watchdog).doubt();
}

/** A bus and the modules on it. */
export class Network {
  readonly bus: Bus;
  readonly feeder: Feeder;
  readonly reports: Reports;
  /** Right at any moment, so it can be passed on before the close has ended. */
  readonly handover: Handover;
  private readonly byStation = new Map<number, Device>();

  constructor(transport: Transport, settings: BusSettings, clock: Clock, handover?: Handover) {
    const asBefore = handover && DECIDE_WHO_ANSWERS.every((key) => handover.settings[key] === settings[key]);
    this.bus = new Bus(transport, settings, clock, handover?.ledger ?? new Ledger(), asBefore ? handover.modules : new Map());
    this.feeder = new Feeder(this.bus);
    this.reports = this.bus.wire.eavesdropper = new Reports(this);
    this.bus.on("module", (station, state, previous) => {
      if (state === "offline") loseSightOf(this.find(station));
      else if (previous === "offline") this.find(station)?.part(Pulses).retry();
    });
    this.bus.on("link", ({ kind }) => {
      if (kind === "down" || kind === "idle") this.devices.forEach(loseSightOf);
    });
    const { wire, health } = this.bus;
    const switchOffs = (): OwedSwitchOff[] => this.devices.flatMap((device) => device.part(Pulses).switchOffs);
    this.handover = {
      settings,
      ledger: wire.ledger,
      get modules() {
        return health.recollection;
      },
      get switchOffs() {
        return switchOffs();
      },
    };
    for (const owed of handover?.switchOffs ?? []) this.device(owed.station).part(Pulses).takeOver(owed);
  }

  get devices(): Device[] {
    return [...this.byStation.values()];
  }

  find(station: Station): Device | undefined {
    return this.byStation.get(stationKey(station));
  }

  device(station: Station): Device {
    const device = this.find(station) ?? new Device(this, { protocol: station.protocol, address: station.address });
    this.byStation.set(stationKey(station), device);
    return device;
  }

  /** Ends every pulse and feeds the watchdogs a last time before the port closes. */
  async close(): Promise<Handover> {
    this.bus.stop();
    await this.bus.settled();
    const pulses = this.devices.map((device) => device.part(Pulses));
    await Promise.all(pulses.map((each) => each.finish()));
    for (const each of pulses) each.stop();
    await this.feeder.close();
    await this.bus.close();
    return this.handover;
  }
}
