import { readDevices } from "../../nodes/bus/devices/list";
import { DEVICES } from "../../nodes/bus/fields";
import { Settings } from "../../nodes/common/runtime/settings";
import { DEFAULT_SETTINGS, type BusSettings } from "../../src/bus";
import { findModel } from "../../src/catalog/lookup";
import { parseKeep } from "../../src/features/kept/keep";
import { parseMap } from "../../src/maps/parse-map";
import { Handle, type Caller } from "../../src/modules/handle";
import { Network } from "../../src/network";
import { MAP_MODEL, SimulatedLine, type SimulatedLineOptions } from "../../src/simulator";
import type { Transport } from "../../src/transport/transport";
import { FakeClock } from "./fake-clock";
import { Driver } from "./rig";

export type Row = Record<string, unknown>;

/** A module on the line. Without a `model`, it is a Modbus unit with `points`. */
export type OnLine = Omit<SimulatedLineOptions["modules"][number], "model" | "map"> & { model?: string; points?: object[] };

export function devicesFrom(rows: unknown[], settings: Partial<BusSettings> = {}, env: Record<string, string> = {}) {
  return readDevices(new Settings({ devices: rows }, (name) => env[name]).rows(DEVICES), { ...DEFAULT_SETTINGS, ...settings }, parseKeep);
}

function toBuild({ model, points, ...rest }: OnLine) {
  const map = points && parseMap({ points });
  return map ? { ...rest, model: MAP_MODEL, map: () => map } : { ...rest, model: findModel(model!)! };
}

/** The driver with a list of devices. What is on the line is given apart from the list, so that the two can differ. */
export class ListedRig extends Driver {
  readonly line: SimulatedLine;
  readonly requests: { text: string; startMs: number; atMs: number }[] = [];
  /** Each change of a module's outputs, as "1 1000". */
  readonly switched: string[] = [];

  /** With a `link`, the driver goes through that, and the test must put `line` behind it. */
  constructor(onLine: OnLine[], rows: Row[], settings: Partial<BusSettings> = {}, link?: Transport) {
    const clock = new FakeClock();
    const all = { ...DEFAULT_SETTINGS, ...settings };
    const line = new SimulatedLine({
      clock,
      line: all,
      modbusFraming: all.modbusFraming,
      checksum: all.checksum,
      modules: onLine.map(toBuild),
      lively: false,
    });
    super(clock, link ?? line, settings, devicesFrom(rows, settings));
    this.line = line;
    line.observe((event) => {
      if (event.kind === "request") this.requests.push(event);
      if (event.kind === "outputs")
        this.switched.push(`${event.module.address} ${event.outputs.map(Number).join("") || event.analogOutputs.join(" ")}`);
    });
  }

  /** By its place on the line, since a spare shares its address with the module that it replaces. */
  sim(index: number) {
    return this.line.modules[index]!;
  }

  /** Takes one module off the line, and puts another on. */
  swap(out: number, fitted: number) {
    this.sim(out).set({ online: false });
    this.sim(fitted).set({ online: true });
  }

  device(name: string, urgency: Caller["urgency"] = "message") {
    const { modules } = this.network;
    return new Handle(modules, modules.at(modules.devices.require(name)!), { owner: { closed: false }, urgency });
  }

  /** Deploys the bus again with another list. */
  async relist(rows: Row[], settings: Partial<BusSettings> = {}) {
    const { handover } = this.network;
    await this.run(this.network.close());
    const all = { ...this.settings, ...settings };
    this.network = new Network(this.line, all, this.clock, handover, devicesFrom(rows, all));
    this.network.bus.hold();
  }

  sent() {
    return this.requests.splice(0).map(({ text }) => text);
  }
}
