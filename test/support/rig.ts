import assert from "node:assert/strict";
import { DEFAULT_SETTINGS, type BusSettings } from "../../src/bus";
import { findModel } from "../../src/catalog/lookup";
import type { Model } from "../../src/catalog/types";
import { parseChannel } from "../../src/features/channels";
import type { Devices } from "../../src/modules/devices";
import { Handle, type Caller } from "../../src/modules/handle";
import { Network } from "../../src/network";
import { SimulatedLine } from "../../src/simulator";
import type { Transport } from "../../src/transport/transport";
import { input } from "../../src/values";
import { FakeClock } from "./fake-clock";

export const channel = (value: number | "all") => parseChannel(value, input("msg.channel"));

const models = new Map<string, Model>();

/** Looks each name up once, as a node does: tests make a handle for every request. */
function modelNamed(name: string) {
  if (!models.has(name)) models.set(name, findModel(name)!);
  return models.get(name)!;
}

/** The driver on any transport, under a fake clock. */
export class Driver {
  network: Network;
  readonly settings: BusSettings;

  constructor(
    readonly clock: FakeClock,
    private readonly transport: Transport,
    settings: Partial<BusSettings> = {},
    private readonly devices?: Devices,
  ) {
    this.settings = { ...DEFAULT_SETTINGS, ...settings };
    this.network = new Network(transport, this.settings, clock, undefined, devices);
    this.network.bus.hold();
  }

  get bus() {
    return this.network.bus;
  }

  /** Closes the bus and opens its successor, as a deploy does. Gives how long the close took. */
  async redeploy() {
    const startedAt = this.clock.now();
    const { handover } = this.network;
    await this.run(this.network.close());
    const closeMs = this.clock.now() - startedAt;
    this.network = new Network(this.transport, this.settings, this.clock, handover, this.devices);
    this.network.bus.hold();
    return closeMs;
  }

  /** A caller's handle on a module; without a model it is detected. */
  module(address: number, model?: string, urgency: Caller["urgency"] = "message", owner = { closed: false }) {
    const chosen = model === undefined ? undefined : modelNamed(model);
    return new Handle(
      this.network.modules,
      this.network.modules.at({ protocol: chosen?.protocol ?? "dcon", address }),
      { owner, urgency },
      chosen,
    );
  }

  /** A Modbus unit of no particular model. */
  unit(address: number, urgency: Caller["urgency"] = "message", owner = { closed: false }) {
    return new Handle(this.network.modules, this.network.modules.at({ protocol: "modbus", address }), { owner, urgency });
  }

  run<T>(promise: Promise<T>) {
    return this.clock.until(promise);
  }

  /** Gives the error, having checked its code. */
  async fails(promise: Promise<unknown>, code: string, message?: RegExp) {
    const error = await this.run(
      promise.then(
        (value) => assert.fail(`expected ${code}, got ${JSON.stringify(value)}`),
        (caught) => caught,
      ),
    );
    assert.equal(error.code, code, error.stack);
    if (message) assert.match(error.message, message);
    return error;
  }
}

/** The driver on the simulator. `modules` maps addresses to models. */
export class Rig extends Driver {
  readonly line: SimulatedLine;
  /** Every request that the line has carried: DCON as text, Modbus as hex bytes. */
  readonly requests: { text: string; startMs: number; atMs: number }[] = [];

  constructor(modules: Record<number, string>, settings: Partial<BusSettings> = {}, transport?: Transport) {
    const clock = new FakeClock();
    const all = { ...DEFAULT_SETTINGS, ...settings };
    const list = Object.entries(modules).map(([address, model]) => ({ address: Number(address), model: findModel(model)! }));
    const line = new SimulatedLine({
      clock,
      line: all,
      modbusFraming: all.modbusFraming,
      checksum: all.checksum,
      modules: list,
      lively: false,
    });
    super(clock, transport ?? line, settings);
    this.line = line;
    line.observe((event) => event.kind === "request" && this.requests.push(event));
  }

  sim(address: number) {
    return this.line.modules.find((module) => module.address === address)!;
  }

  /** The requests since the last call. */
  sent() {
    return this.requests.splice(0).map((request) => request.text);
  }
}
