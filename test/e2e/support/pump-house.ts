import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DEFAULT_SETTINGS } from "../../../src/bus";
import { findModel } from "../../../src/catalog/lookup";
import { systemClock } from "../../../src/clock";
import { parseMap } from "../../../src/maps/parse-map";
import { MAP_MODEL, SimulatedLine, type MapUnit } from "../../../src/simulator";
import { SerialEnd } from "../../support/far-ends";
import { Broker, Observer } from "./broker";
import { freePort } from "./child";
import { readExample } from "./examples";
import { MASTERS, mbpoll, type Step } from "./masters";
import { NodeRed, type FlowNode, type NodeRedOptions } from "./node-red";
import { until } from "./until";

export const BOX = "plant/pumps";
const LIMIT_MS = 60_000;
/** The floats that the SCADA reads, from input register 0 on. */
const SERVED = ["level", "motor", "speed", "fault", "power", "energy_import", "temperature", "humidity"] as const;
type Served = Partial<Record<(typeof SERVED)[number], number>>;

function fromMap(address: number, id: string) {
  const map = parseMap(readExample("pump-house").find((node) => node.id === `pump-house-${id}`)!);
  return { address, model: MAP_MODEL, map: () => map };
}

const DEVICES = {
  relays: { address: 1, model: findModel("LM-7060")! },
  tank: { address: 2, model: findModel("I-7017")!, keep: { type: "0D" } },
  motor: { address: 3, model: findModel("LM-7018")!, keep: { type: "0F" } },
  meter: fromMap(4, "meter-map"),
  room: { ...fromMap(5, "sensor-map"), baudRate: 4800 },
  drive: fromMap(6, "drive-map"),
  /** From another job: it would start the pump at a watchdog's trip. */
  spareRelays: { address: 1, model: findModel("LM-7060")!, keep: { safe: [true, false, false, false] } },
  /** As it leaves the factory, set to ±10 V. */
  spareTank: { address: 2, model: findModel("I-7017")! },
};
export type DeviceName = keyof typeof DEVICES;

/**
 * The example pump-house in a real Node-RED, with Mosquitto as its broker and mbpoll as its SCADA. Its devices are in this process,
 * behind a pseudo-terminal, so they outlive a kill. Each hears only its own baud rate.
 */
export class PumpHouse {
  red!: NodeRed;
  observer!: Observer;
  readonly broker: Broker;
  /** Each start and stop of the pump, whichever module has made it. */
  readonly switched: { on: boolean; atMs: number }[] = [];
  private readonly line = new SimulatedLine({
    clock: systemClock,
    line: DEFAULT_SETTINGS,
    checksum: false,
    lively: false,
    modules: Object.values(DEVICES),
  });
  private readonly adapter = Object.assign(new SerialEnd(), { followsBaudRate: true });
  private port = 0;
  private readonly renamed: Record<string, string> = {};
  private edits = 0;

  /** `packageDir` is where the example is read, if not in this checkout. */
  constructor(
    private readonly host: NodeRedOptions & { userDir: string },
    private readonly packageDir?: string,
  ) {
    this.broker = new Broker(join(host.userDir, "broker"));
  }

  device(name: DeviceName) {
    return this.line.modules[Object.keys(DEVICES).indexOf(name)];
  }

  setPoints(name: DeviceName, points: object) {
    (this.device(name) as MapUnit).apply({ points });
  }

  setLevel(percent: number) {
    this.device("tank").set({ analog: [4 + 0.16 * percent] });
  }

  get starts() {
    return this.switched.filter(({ on }) => on).length;
  }

  /** With the tank between the two setpoints, so that the pump is off. */
  async start() {
    for (const spare of ["spareRelays", "spareTank"] as const) this.device(spare).set({ online: false });
    this.setLevel(50);
    this.device("motor").set({ analog: [45] });
    this.device("room").set({ replyDelay: 800 });
    this.setPoints("room", { temperature: 12.5, humidity: 80 });
    this.setPoints("meter", { power: 2200, energy_import: 1234.5 });
    this.setPoints("drive", { speed: 50, fault: 0 });
    this.line.observe((event) => {
      if (event.kind === "outputs" && event.outputs[0] !== (this.switched.at(-1)?.on ?? false))
        this.switched.push({ on: event.outputs[0], atMs: event.atMs });
    });
    await this.adapter.plugIn();
    await this.adapter.serve(this.line);
    await this.broker.start();
    this.observer = await Observer.connect(this.broker.url);
    this.port = await freePort();
    await this.boot();
  }

  /** With the flows on disk, as after a reboot. */
  async boot() {
    mkdirSync(this.host.userDir, { recursive: true });
    writeFileSync(join(this.host.userDir, "flows.json"), JSON.stringify(this.flows));
    const env = { DCON_SITE: "plant", DCON_BOX: "pumps", MQTT_URL: this.broker.url };
    this.red = await NodeRed.start({ ...this.host, env, settings: { mqttReconnectTime: 200 } });
  }

  /** Renames these nodes, which are given by the ends of their ids, and deploys. */
  deploy(type: "full" | "flows" | "nodes", ...nodes: string[]) {
    for (const node of nodes) this.renamed[`pump-house-${node}`] = `edit ${++this.edits}`;
    return this.red.deploy(this.flows, type);
  }

  async stop() {
    await this.red?.stop();
    this.observer?.client.end(true);
    await Promise.all([this.broker.stop(), this.adapter.dispose()]);
  }

  /** As fast as the bus can notice: one request goes unanswered. With none, it would find the spare only at its check once a minute. */
  async swap(old: DeviceName, spare: DeviceName) {
    this.device(old).set({ online: false });
    const address = DEVICES[old].address.toString(16).padStart(2, "0");
    await new Promise<void>((resolve) => {
      const stop = this.line.observe((event) => {
        if (event.kind !== "request" || event.text.slice(1, 3) !== address) return;
        stop();
        resolve();
      });
    });
    this.device(spare).set({ online: true });
  }

  pumpIs(on: boolean) {
    return until(`the pump to be ${on ? "on" : "off"}`, () => (this.switched.at(-1)?.on ?? false) === on, LIMIT_MS);
  }

  async scada(...step: Step) {
    return (await MASTERS.mbpoll(this.port, [step]))[0];
  }

  async scadaReads(expected: Served) {
    let read: Served = {};
    const agrees = async () => {
      const floats = await mbpoll(this.port, `-t 3:float -B -r 0 -c ${SERVED.length}`).catch(() => []);
      const all = floats.map((text, index) => [SERVED[index], Number(text)] as const);
      read = Object.fromEntries(all.filter(([name]) => name in expected));
      return Object.entries(expected).every(([name, value]) => Object.is(read[name], value));
    };
    // If they never agree, the assertion shows how they differ.
    await until("the SCADA's values", agrees, LIMIT_MS).catch(() => undefined);
    assert.deepEqual(read, expected);
  }

  /** Waits for the latest value or status of each topic. */
  async mqttHas(expected: Record<string, unknown>) {
    const latest = (topic: string) => {
      const payload = this.observer.payloads(`${BOX}/${topic}`).at(-1);
      return payload?.startsWith("{") ? JSON.parse(payload).value : payload;
    };
    const found = () => Object.fromEntries(Object.keys(expected).map((topic) => [topic, latest(topic)]));
    const agrees = () => Object.entries(expected).every(([topic, value]) => latest(topic) === value);
    await until("the topics", agrees, LIMIT_MS).catch(() => undefined);
    assert.deepEqual(found(), expected);
  }

  /** Gives the answer. */
  command(topic: string, value: unknown, time = Date.now()) {
    const publish = () => this.observer.client.publishAsync(`${BOX}/${topic}/set`, JSON.stringify({ value, time }), { qos: 1 });
    return this.observer.answerTo(`${BOX}/${topic}`, publish);
  }

  /** Every device's values reach the SCADA and the broker, and the pump starts at a low level. */
  async checkAtWork() {
    this.setLevel(20);
    await this.pumpIs(true);
    await this.scadaReads({
      level: 20,
      motor: 45,
      speed: 50,
      fault: 0,
      power: 2200,
      energy_import: 1234.5,
      temperature: 12.5,
      humidity: 80,
    });
    await this.mqttHas({
      ...{ status: "online", "relays/pump": true, "tank/level": 20, "motor/temperature": 45 },
      ...{ "drive/speed": 50, "drive/fault": 0, "meter/power": 2200, "room/temperature": 12.5 },
    });
  }

  /** The example, with only its line and its server's port changed. */
  private get flows(): FlowNode[] {
    const changes = { "dcon-bus": this.adapter.config, "dcon-server": { port: this.port } };
    return readExample("pump-house", this.packageDir).map((node) => ({
      ...node,
      ...changes[node.type],
      ...(this.renamed[node.id] && { name: this.renamed[node.id] }),
    }));
  }
}
