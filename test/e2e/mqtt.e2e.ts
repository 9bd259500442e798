// What needs Node-RED's own MQTT nodes and a real broker. The node's logic is tested in test/mqtt.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { startGateway, type Gateway } from "../support/gateway";
import { Broker, Observer, Uplink } from "./support/broker";
import { run } from "./support/child";
import { onBus, readExample } from "./support/examples";
import { NodeRed, type FlowNode } from "./support/node-red";
import { ROOT, useScratch } from "./support/scratch";
import { until } from "./support/until";

const BOX = "plant/box1";
const CONFIG = "homeassistant/device/dcon-plant-box1-temperatures/config";

/** The bridge's configuration as the manual gives it, with shorter waits. */
function recipe(port: number) {
  const [, given] = /```conf\n([^`]*)```/.exec(readFileSync(join(ROOT, "docs/mqtt-outages.md"), "utf8"))!;
  const changes = { address: `127.0.0.1:${port}`, restart_timeout: "1", autosave_interval: "1" };
  return Object.entries(changes).reduce(
    (text, [key, value]) => {
      assert.match(text, new RegExp(`^${key} `, "m"));
      return text.replace(new RegExp(`^${key} .*`, "m"), `${key} ${value}`);
    },
    given.replace(/^ +/gm, ""),
  );
}

// The modules are in this process, so that their real outputs can be watched while the box is down.
describe("the MQTT example", () => {
  const scratch = useScratch();
  let central: Broker;
  let observer: Observer;
  let gateway: Gateway;
  let red: NodeRed;
  let commands = 0;

  /** The example, with changes to its nodes by the ends of their ids. */
  function flowsWith(changes: Record<string, object> = {}): FlowNode[] {
    const flows = onBus(readExample("mqtt-edge-box"), { ...gateway.config, timeout: 1000 });
    const changed = flows.map((node) => ({ ...node, ...changes[node.id.replace("mqtt-edge-box-", "")] }));
    return changed.map((node) => (node.type === "dcon-mqtt" ? { ...node, discovery: true } : node));
  }

  /** With these flows on disk, as after a reboot. */
  async function boot(flows: FlowNode[], broker: Broker) {
    writeFileSync(scratch("flows.json"), JSON.stringify(flows));
    const env = { DCON_SITE: "plant", DCON_BOX: "box1", MQTT_URL: broker.url, DCON_REQUIRE_TIME: "" };
    red = await NodeRed.start({ userDir: scratch(), env, settings: { mqttReconnectTime: 200 } });
  }

  function publish(output: string, payload: string | object, retain = false) {
    const text = typeof payload === "string" ? payload : JSON.stringify(payload);
    return observer.client.publishAsync(`${BOX}/${output}/set`, text, { qos: 1, retain });
  }

  /** Gives the answer. */
  function command(output: string, payload: string | object, retain = false) {
    return observer.answerTo(`${BOX}/${output}`, () => publish(output, payload, retain));
  }

  /** A box takes commands in order, so once it has obeyed a new one, it has dealt with all that the broker had for it. */
  async function obeys() {
    const id = ++commands;
    const answered = () => observer.payloads(`${BOX}/relays/RL4/ack`).includes(JSON.stringify({ ok: true, value: false, id }));
    const ask = () => publish("relays/RL4", { value: false, id, time: Date.now() }).then(() => sleep(100));
    await until("the box to obey", () => ask().then(answered), 60_000);
    await sees({ status: "online" });
  }

  const inBox = (expected: Record<string, string>) =>
    Object.fromEntries(Object.entries(expected).map(([topic, payload]) => [`${BOX}/${topic}`, payload]));
  const sees = (expected: Record<string, string>) => observer.sees(inBox(expected));

  /** As a client that comes later finds them. */
  async function isRetained(expected: Record<string, string>) {
    await sees(expected);
    const newcomer = await Observer.connect(central.url);
    await newcomer.sees(inBox(expected)).finally(() => newcomer.client.end(true));
    for (const topic of Object.keys(inBox(expected))) assert.ok(newcomer.heard.find((each) => each.topic === topic)?.retained, topic);
  }

  before(async () => {
    central = new Broker(scratch("central"));
    await central.start();
    observer = await Observer.connect(central.url);
    gateway = await startGateway({ 1: "LM-7060", 2: "LM-7018" });
    gateway.modules[1]!.set({ analog: [21.5, null] });
  });
  beforeEach(() => (gateway.switched.length = 0));
  after(async () => {
    await red?.stop();
    observer?.client.end(true);
    await Promise.all([central?.stop(), gateway?.stop()]);
  });

  describe("on the central broker", () => {
    before(() => boot(flowsWith(), central).then(obeys));

    it("retains each channel, each device's status and its own", () =>
      isRetained({
        status: "online",
        "relays/status": "online",
        "relays/IN1": "false",
        "temperatures/AI0": "21.5",
        "temperatures/AI1": "null",
      }));

    it("switches an output and answers, or refuses and tells Catch too", async () => {
      assert.deepEqual(await command("relays/RL1", "on"), { ok: true, value: true });
      await sees({ "relays/RL1": "true" });
      assert.deepEqual(await command("relays/RL1", { value: 0, id: "a" }), { ok: true, value: false, id: "a" });
      assert.equal((await command("relays/IN1", "on")).code, "UNKNOWN_OUTPUT");
      await red.comms.debug<string>("mqtt-edge-box-why", (text) => text.includes("relays/IN1"));
      assert.deepEqual(gateway.switched, ["1000", "0000"]);
    });

    it("goes on after a deploy of any one of its nodes, of any type, and obeys no retained command", async () => {
      assert.equal((await command("relays/RL2", "on", true)).code, "RETAINED");
      const changes: Record<string, object> = {};
      const edits = [
        ...["commands", "publish", "broker", "bus", "devices", "connected"].map((id) => [id, "nodes"]),
        ["devices", "flows"],
        ["devices", "full"],
      ];
      for (const [index, [id, type]] of edits.entries()) {
        changes[id] = { name: `edit ${index}` };
        await red.deploy(flowsWith(changes), type as "nodes");
        await obeys();
        gateway.modules[0]!.set({ inputs: [index % 2 === 0] });
        await sees({ "relays/IN1": String(index % 2 === 0), status: "online" });
      }
      assert.deepEqual(gateway.switched, []);
    });

    it("is offline while it is disabled or has a wrong setting, though the connection stays", async () => {
      for (const [devices, type] of [
        [{ interval: "often" }, "nodes"],
        [{ d: true }, "flows"],
      ] as const) {
        await red.deploy(flowsWith(), "nodes");
        await obeys();
        await red.deploy(flowsWith({ devices }), type);
        await isRetained({ status: "offline" });
      }
      await red.deploy(flowsWith(), "flows");
      await obeys();
    });

    it("fills a broker that has lost everything, even after a deploy meanwhile, and refuses a command that was held", async () => {
      const held = { value: true, time: Date.now() };
      await central.stop();
      await red.deploy(flowsWith({ connected: { name: "edited" } }), "nodes");
      observer.heard.length = 0;
      await central.restart("lost");
      await obeys();
      await isRetained({ status: "online", "relays/IN3": "false", "temperatures/AI0": "21.5" });
      assert.equal((await command("relays/RL1", held)).code, "STALE");
      assert.deepEqual(gateway.switched, []);
    });

    it("describes its devices again when Home Assistant starts", async () => {
      const before = observer.payloads(CONFIG).length;
      await observer.client.publishAsync("homeassistant/status", "online");
      const config = await until("the description", () => observer.payloads(CONFIG)[before]);
      assert.equal(JSON.parse(config).components["sensor-AI0"].device_class, "temperature");
    });

    it("is offline when killed, obeys nothing that was sent meanwhile, and deletes a device that has gone since", async () => {
      await red.stop("SIGKILL");
      await isRetained({ status: "offline" });
      await publish("relays/RL1", "on");
      await publish("relays/RL2", "on", true);
      await boot(flowsWith({ bus: { devices: [{ name: "relays", address: 1, model: "LM-7060" }] } }), central);
      await obeys();
      await observer.sees({ [CONFIG]: "", ...inBox({ "temperatures/AI0": "", "temperatures/status": "" }) });
      assert.deepEqual(gateway.switched, []);
    });

    it("warns of a last will that is not its own, and with no clean session obeys nothing that the broker has kept", async () => {
      assert.doesNotMatch(red.log, /last will/);
      await red.stop();
      const flows = flowsWith({
        devices: { wires: [["to-publish"], ["to-commands"]] },
        broker: { clientid: "kept", cleansession: false, protocolVersion: "4", autoUnsubscribe: false, willTopic: "elsewhere" },
      });
      for (const name of ["publish", "commands"])
        flows.push({ id: `to-${name}`, type: "junction", z: "mqtt-edge-box-tab", x: 0, y: 0, wires: [[`mqtt-edge-box-${name}`]] });
      await boot(flows, central);
      await obeys();
      assert.match(red.log, /last will to a retained "offline" on "plant\/box1\/status"/);
      await red.stop("SIGKILL");
      observer.heard.length = 0;
      await publish("relays/RL3", "on");
      await boot(flows, central);
      await obeys();
      assert.match(observer.payloads(`${BOX}/relays/RL3/ack`).join(), /BAD_INPUT.*no clean session/);
      assert.deepEqual(gateway.switched, []);
    });

    it("is offline when stopped", async () => {
      await red.stop();
      await isRetained({ status: "offline" });
    });
  });

  describe("behind the manual's bridge", () => {
    let local: Broker;
    let uplink: Uplink;
    const flows = () => flowsWith({ devices: { format: "json", bridged: true, interval: 100 } });
    const readings = (from: Observer) =>
      from.payloads(`${BOX}/temperatures/AI0`).flatMap((payload) => (payload.startsWith("{") ? JSON.parse(payload) : []));

    /** Has the box read this temperature, and gives the reading as the local broker has it. */
    async function measure(celsius: number) {
      const near = await Observer.connect(local.url);
      gateway.modules[1]!.set({ analog: [celsius] });
      return until(`${celsius} °C`, () => readings(near).find(({ value }) => value === celsius)).finally(() => near.client.end(true));
    }

    before(async () => {
      await red?.stop();
      uplink = new Uplink(central);
      await uplink.open();
      local = new Broker(scratch("local"), recipe(uplink.port));
      await local.start();
      await boot(flows(), local);
      await obeys();
    });
    after(async () => {
      await red?.stop();
      await local?.stop();
      uplink?.close();
    });

    it("shows the uplink, describes its devices, and takes only commands with a time", async () => {
      await isRetained({ uplink: "1", status: "online", "temperatures/status": "online" });
      await until("the description", () => observer.payloads(CONFIG).at(-1)?.includes(`${BOX}/uplink`));
      assert.equal((await command("relays/RL1", "on")).code, "BAD_INPUT");
      assert.equal((await command("relays/RL1", { value: true, time: Date.now() }, true)).code, "RETAINED");
      assert.deepEqual(gateway.switched, []);
    });

    it("keeps readings through a lost uplink, a killed Node-RED and a power cut, and obeys nothing from that time", async () => {
      uplink.cut();
      await isRetained({ uplink: "0" });
      observer.heard.length = 0;
      const made = [await measure(31), await measure(32)];
      await red.stop("SIGKILL");
      await local.autosaves();
      await local.stop("SIGKILL");
      await local.start();
      await boot(flows(), local);
      made.push(await measure(33));
      const held = { value: true, time: Date.now() };
      for (const payload of ["on", held]) await publish("relays/RL1", payload);
      await publish("relays/RL3", held, true);
      assert.deepEqual(readings(observer), []);

      uplink.isUp = true;
      await obeys();
      // The bridge repeats what is retained each time that it tries to connect.
      const byTime = new Map(readings(observer).map((reading) => [reading.time, reading]));
      assert.deepEqual(
        [...byTime.values()].filter(({ time }) => made.some((each) => each.time === time)),
        made,
      );
      assert.deepEqual([readings(observer).at(-1).value, observer.payloads(`${BOX}/uplink`)], [33, ["1"]]);
      assert.equal((await command("relays/RL1", held)).code, "STALE");
      assert.deepEqual(gateway.switched, []);
    });

    it("is offline after a power cut, from when its broker is back until Node-RED is", async () => {
      await local.autosaves();
      await local.stop("SIGKILL");
      await red.stop("SIGKILL");
      await sees({ uplink: "0" });
      await local.start();
      const [atStart] = /(?<=mosquitto_pub ).*/.exec(readFileSync(join(ROOT, "docs/mqtt-outages.md"), "utf8"))!;
      await run("mosquitto_pub", ["-h", "127.0.0.1", "-p", new URL(local.url).port, ...atStart.split(" ")]);
      await isRetained({ uplink: "1", status: "offline" });
      await boot(flows(), local);
      await obeys();
    });
  });
});
