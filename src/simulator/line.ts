import type { Model } from "../catalog/types";
import type { Clock } from "../clock";
import { DconError } from "../errors";
import type { Station } from "../protocol/address";
import type { LineSettings, ModbusFraming } from "../protocol/line";
import { t } from "../text";
import type { Connection, ConnectionEvents, Transport } from "../transport/transport";
import { Agenda } from "./agenda";
import { buildDconModule } from "./dcon/build";
import type { Device, SimulatedModule, Site } from "./device/device";
import type { Preset } from "./device/preset";
import { CoilModule } from "./modbus/coil-module";
import { MapUnit, type MapSource } from "./map/unit";
import { Faults } from "./wire/faults";
import { Link } from "./wire/link";
import { Wire, type LineEvent } from "./wire/wire";

interface ModuleToBuild {
  readonly address: number;
  readonly model: Model;
  readonly map?: MapSource;
  /** Default: the line's. */
  readonly baudRate?: number;
  readonly checksum?: boolean;
  readonly keep?: Preset;
}

function build({ address, model, map, keep, ...own }: ModuleToBuild, line: Site): Device {
  const site = { ...line, baudRate: own.baudRate ?? line.baudRate, checksum: own.checksum ?? line.checksum };
  if (map) return new MapUnit(map, address, site);
  const device = model.protocol === "modbus" ? new CoilModule(model, address, site) : buildDconModule(model, address, site);
  if (keep) device.preset(keep);
  return device;
}

export interface SimulatedLineOptions {
  readonly clock: Clock;
  readonly line: LineSettings;
  /** What its Modbus units speak. Default: RTU. */
  readonly modbusFraming?: ModbusFraming;
  readonly checksum: boolean;
  readonly modules: readonly ModuleToBuild[];
  /** Bytes take their time at the baud rate. Default: true. */
  readonly paced?: boolean;
  /** From a request's last byte to its reply's first; a paced Modbus module waits the RTU silence at least. Default: 1, or 0 unpaced. */
  readonly turnaroundMs?: number;
  /** Inputs toggle and analog values drift until they are set. Default: true. */
  readonly lively?: boolean;
}

/** An RS-485 line with modules on it. They keep their state from one connection to the next. */
export class SimulatedLine implements Transport {
  readonly name = "simulator";
  readonly failsSilently = false;
  readonly modules: readonly SimulatedModule[];
  readonly faults: Faults;
  private readonly wire: Wire;

  constructor({
    clock,
    line,
    modbusFraming,
    checksum,
    modules,
    paced = true,
    turnaroundMs = paced ? 1 : 0,
    lively = true,
  }: SimulatedLineOptions) {
    const agenda = new Agenda(clock);
    this.faults = new Faults(agenda, () => this.wire.links.forEach((link) => link.followFaults()));
    this.wire = new Wire({ clock, agenda, faults: this.faults, line, modbusFraming, paced, turnaroundMs });
    const site: Site = {
      agenda,
      lively,
      checksum,
      baudRate: line.baudRate,
      announce: (device, frame) => this.wire.announce(device, frame),
      outputsChanged: (device) => this.wire.showOutputs(device),
    };
    this.wire.devices.push(...modules.map((module) => build(module, site)));
    this.modules = this.wire.devices;
  }

  /** By the address that the module has stored now. */
  find({ protocol, address }: Station): SimulatedModule | undefined {
    return this.modules.find((module) => module.model.protocol === protocol && module.address === address);
  }

  /** Tells of each frame and each change of outputs, until the returned function is called. */
  observe(observer: (event: LineEvent) => void): () => void {
    this.wire.observers.add(observer);
    return () => void this.wire.observers.delete(observer);
  }

  open(events: ConnectionEvents): Promise<Connection> {
    if (this.faults.link.unplugged) return Promise.reject(new DconError("NOT_CONNECTED", t`The simulator is unplugged`));
    return Promise.resolve(new Link(this.wire, events));
  }
}
