import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { Broker, Observer } from "./support/broker";
import { onBus, readExample } from "./support/examples";
import { startGateway, type Gateway } from "../support/gateway";
import { NodeRed, type FlowNode } from "./support/node-red";
import { useScratch } from "./support/scratch";
import { until } from "./support/until";

const EXAMPLE = readExample("mqtt-edge-box");

// North's modules are in this process, so that its real outputs can be watched while it is down. South runs the example as it is.
describe("the MQTT example on two boxes", () => {
  const scratch = useScratch();
  let broker: Broker;
  let observer: Observer;
  let gateway: Gateway;
  let north: NodeRed;
  let south: NodeRed;
  let commands = 0;

  function startBox(box: string, flows: FlowNode[], requireTime: boolean) {
    const env = { DCON_SITE: "plant", DCON_BOX: box, MQTT_URL: broker.url, DCON_REQUIRE_TIME: String(requireTime) };
    return NodeRed.start({ flows, env, settings: { mqttReconnectTime: 500 } });
  }
  const northFlows = () => onBus(EXAMPLE, { ...gateway.config, timeout: 1000 });
  const startNorth = async () => (north = await startBox("north", northFlows(), false));

  function publish(output: string, payload: string | object, retain = false) {
    const text = typeof payload === "string" ? payload : JSON.stringify(payload);
    return observer.client.publishAsync(`plant/${output}/set`, text, { qos: 1, retain });
  }

  /** Gives the acknowledgement. */
  async function command(output: string, payload: string | object, retain = false) {
    const before = observer.payloads(`plant/${output}/ack`).length;
    await publish(output, payload, retain);
    return JSON.parse(await until(`an answer on ${output}`, () => observer.payloads(`plant/${output}/ack`)[before]));
  }

  /** A box takes commands in order, so once it has obeyed a new one, it has dealt with all that the broker had for it. */
  async function obeys(box: string) {
    const id = ++commands;
    const answered = () => observer.payloads(`plant/${box}/relays/RL4/ack`).includes(JSON.stringify({ ok: true, value: false, id }));
    const ask = () => publish(`${box}/relays/RL4`, { value: false, id, time: Date.now() }).then(() => sleep(250));
    await until(`${box} to obey`, () => ask().then(answered), 60_000);
  }

  /** As a client that comes later finds them. */
  async function isRetained(expected: Record<string, string>) {
    await observer.sees(expected);
    const newcomer = await Observer.connect(broker.url);
    await newcomer.sees(expected).finally(() => newcomer.client.end(true));
    for (const topic of Object.keys(expected)) assert.ok(newcomer.heard.find((each) => each.topic === topic)?.retained, topic);
  }

  before(async () => {
    broker = new Broker(scratch("broker"));
    await broker.start();
    observer = await Observer.connect(broker.url);
    gateway = await startGateway({ 1: "LM-7060", 2: "LM-7018" });
    gateway.modules[1]!.set({ analog: [21.5, null] });
    await startNorth();
    south = await startBox("south", EXAMPLE, true);
  });
  beforeEach(async () => {
    await obeys("north");
    await obeys("south");
    gateway.switched.length = 0;
  });
  after(async () => {
    await Promise.all([north?.stop(), south?.stop()]);
    observer?.client.end(true);
    await Promise.all([broker?.stop(), gateway?.stop()]);
  });

  it("retains each channel, module and box under the box's own name", () =>
    isRetained({
      "plant/north/status": "online",
      "plant/north/relays/status": "online",
      "plant/north/relays/IN1": "false",
      "plant/north/temperatures/AI0": "21.5",
      "plant/north/temperatures/AI1": "null",
      "plant/south/status": "online",
      "plant/south/temperatures/status": "online",
      "plant/south/relays/RL4": "false",
    }));

  it("publishes a channel only when it changes", async () => {
    const before = observer.heard.length;
    for (const level of [true, false]) {
      gateway.modules[0]!.set({ inputs: [null, level] });
      await observer.sees({ "plant/north/relays/IN2": String(level) });
    }
    const inputs = observer.heard.slice(before).filter(({ topic }) => topic.startsWith("plant/north/relays/IN"));
    assert.deepEqual(
      inputs.map(({ topic, payload }) => `${topic.slice(-3)} ${payload}`),
      ["IN2 true", "IN2 false"],
    );
  });

  it("switches and acknowledges one output of one box", async () => {
    assert.deepEqual(await command("south/relays/RL3", { value: true, id: "a", time: Date.now() }), { ok: true, value: true, id: "a" });
    assert.deepEqual(await command("north/relays/RL1", "on"), { ok: true, value: true });
    await observer.sees({ "plant/north/relays/RL1": "true", "plant/south/relays/RL1": "false", "plant/south/relays/RL3": "true" });
    assert.deepEqual(await command("north/relays/RL1", { value: 0 }), { ok: true, value: false });
    assert.deepEqual(gateway.switched, ["1000", "0000"]);
  });

  it("refuses a bad command with its reason, and switches nothing", async () => {
    const cases: [string, string | object, string][] = [
      ["north/relays/RL1", "banana", "BAD_INPUT"],
      ["north/relays/RL1", "{on", "BAD_INPUT"],
      ["north/relays/RL1", {}, "BAD_INPUT"],
      ["north/relays/RL1", " Toggle", "BAD_INPUT"],
      ["north/relays/RL1", { value: true, time: "now" }, "BAD_INPUT"],
      ["north/relays/RL1", { value: true, time: Date.now() - 60_000 }, "STALE"],
      ["north/relays/RL1", { value: true, time: Date.now() + 600_000 }, "STALE"],
      ["north/relays/IN1", "on", "UNKNOWN_OUTPUT"],
      // South requires a time.
      ["south/relays/RL1", "on", "BAD_INPUT"],
    ];
    for (const [output, payload, expected] of cases) {
      const { ok, code, error } = await command(output, payload);
      assert.deepEqual([ok, code, typeof error], [false, expected, "string"], JSON.stringify(payload));
    }
    assert.deepEqual(gateway.switched, []);
  });

  it("tells that a module is offline, fails a command to it, and does not carry that out on its return", async () => {
    gateway.modules[0]!.set({ online: false });
    await observer.sees({ "plant/north/relays/status": "offline", "plant/north/temperatures/status": "online" });
    assert.match((await command("north/relays/RL1", "on")).code, /^(TIMEOUT|OFFLINE)$/);
    gateway.modules[0]!.set({ online: true });
    await observer.sees({ "plant/north/relays/status": "online" });
    await obeys("north");
    assert.deepEqual(gateway.switched, []);
  });

  it("obeys no retained command: not at once, after a redeploy, or after a reconnect", async () => {
    assert.equal((await command("north/relays/RL2", "on", true)).code, "RETAINED");
    await north.deploy(northFlows());
    await obeys("north");
    await broker.restart("kept");
    await obeys("north");
    await isRetained({ "plant/north/relays/RL2/set": "on" });
    assert.deepEqual(gateway.switched, []);
  });

  it("refuses a command that its publisher held while the broker was down", async () => {
    const held = { value: true, time: Date.now() };
    await broker.restart("kept");
    await obeys("north");
    assert.equal((await command("north/relays/RL1", held)).code, "STALE");
    assert.deepEqual(gateway.switched, []);
  });

  it("publishes everything again to a broker that has lost it, an offline module included", async () => {
    gateway.modules[1]!.set({ online: false });
    await observer.sees({ "plant/north/temperatures/status": "offline" });
    observer.heard.length = 0;
    await broker.restart("lost");
    await isRetained({
      "plant/north/status": "online",
      "plant/north/relays/status": "online",
      "plant/north/relays/IN3": "false",
      "plant/north/temperatures/status": "offline",
      "plant/south/status": "online",
      "plant/south/relays/RL3": "true",
    });
    assert.deepEqual(observer.payloads("plant/north/temperatures/AI0"), []);
    gateway.modules[1]!.set({ online: true });
    await observer.sees({ "plant/north/temperatures/AI0": "21.5" });
  });

  for (const [signal, ending] of [
    ["SIGKILL", "is killed, by its last will"],
    ["SIGTERM", "is stopped"],
  ] as const) {
    it(`tells that a box ${ending}, and obeys nothing that was sent meanwhile`, async () => {
      await north.stop(signal);
      await isRetained({ "plant/north/status": "offline", "plant/south/status": "online" });
      await publish("north/relays/RL1", "on");
      await publish("north/relays/RL2", "on", true);
      await obeys("south");
      await startNorth();
      await obeys("north");
      await observer.sees({ "plant/north/status": "online" });
      assert.deepEqual(gateway.switched, []);
    });
  }
});
