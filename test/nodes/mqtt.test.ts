import assert from "node:assert/strict";
import { useNodeRedSites, type NodeRedSite } from "../support/node-red-site";

const MAP = {
  points: [
    { name: "control", start: 20, writable: true, texts: { 1: "run", 5: "stop" } },
    { name: "kind", start: 11, expect: 341 },
  ],
};
const DEVICES = [
  { name: "pump", address: 1, model: "LM-7060" },
  { name: "drive", address: 4, model: "map:map4" },
];
const BOX = { type: "mqtt", topic: "plant/box1", writable: ["pump/RL1", "drive/control"] };

const latest = (site: NodeRedSite, topic: string, id = "box") =>
  site.flow.outputs(id).findLast((msg) => msg.topic === `plant/box1/${topic}`)?.payload;

describe("the mqtt node", () => {
  const startSite = useNodeRedSites();
  async function start(nodes: object = {}, devices: object[] = DEVICES) {
    const site = await startSite({ 1: "LM-7060", 4: MAP }, { box: BOX, ...nodes }, { devices });
    await site.wait(900);
    return site;
  }

  it("shares its reads with other nodes, and has a row for each device among the line's users", async () => {
    const site = await start({ read: { type: "dio-read", address: "pump", interval: 1000 } });
    site.requests.length = 0;
    await site.wait(3000);
    assert.equal(site.requests.filter(({ text }) => text === "@01").length, 3);
    const { users } = site.flow.line.network.bus.statistics;
    assert.deepEqual(users.flatMap(({ id, name }) => (id === "box" ? name : [])).sort(), ["MQTT: drive", "MQTT: pump"]);
    assert.deepEqual([site.flow.status("box").fill, site.flow.status("box").text], ["green", "2 of 2 online"]);
  });

  it("names a wrong device in its status and to Catch, and sends it no command", async () => {
    const site = await start();
    site.device(4).apply({ points: { kind: 100 } });
    await site.wait(2000);
    const [{ error, dcon }, another] = site.flow.caught;
    assert.deepEqual([error.code, dcon.device, another, latest(site, "drive/status")], ["MISMATCH", "drive", undefined, "offline"]);
    assert.deepEqual([site.flow.status("box").fill, site.flow.status("box").text], ["yellow", "1 of 2 online, drive mismatch"]);
    site.send("box", { topic: "plant/box1/drive/control/set", payload: "run" });
    await site.wait(500);
    assert.equal(JSON.parse(latest(site, "drive/control/ack")).code, "MISMATCH");
    assert.ok(site.requests.every(({ text }) => !text.startsWith("04 06")));
  });

  it("does not keep a drive from stopping when its flow does", async () => {
    const site = await start({
      logic: { type: "modbus-points", address: "drive", operation: "write", pulse: 3000, rest: { control: "stop" } },
    });
    site.send("logic", { payload: { control: "run" } });
    await site.wait(500);
    site.send("box", { topic: "plant/box1/drive/control/set", payload: "run" });
    await site.wait(500);
    assert.deepEqual([latest(site, "drive/control/ack"), latest(site, "drive/control")], ['{"ok":true,"value":1}', "1"]);
    await site.wait(4000);
    assert.equal(latest(site, "drive/control"), "5");
  });

  it("lets a flow's off through a flood of commands, and a command for another output", async () => {
    const site = await start({ write: { type: "dio-write", address: "pump", channel: 1 } });
    site.send("write", { payload: true });
    await site.wait(100);
    for (let count = 0; count < 1100; count++) site.send("box", { topic: "plant/box1/drive/control/set", payload: "run" });
    site.send("write", { payload: false });
    site.send("box", { topic: "plant/box1/pump/RL1/set", payload: "on" });
    await site.wait(800);
    assert.deepEqual(site.device(1).outputs, [true, false, false, false]);
    assert.deepEqual(new Set(site.flow.caught.map(({ error }) => `${error.source.id} ${error.code}`)), new Set(["box QUEUE_FULL"]));
    assert.equal(site.flow.caught.length, 1100 - 16);
  });

  it("has a unit count as not answering from its first missed poll, so that the log blames no interval", async () => {
    const site = await start({ box: { ...BOX, omit: ["drive/kind"] } });
    const { bus } = site.flow.line.network;
    site.device(4).set({ online: false });
    while (bus.station({ protocol: "modbus", address: 4 }).statistics.timeouts === 0) await site.wait(20);
    assert.deepEqual(bus.unanswering, [{ protocol: "modbus", address: 4 }]);
    site.device(4).set({ online: true });
    await site.wait(3000);
    assert.deepEqual(bus.unanswering, []);
  });

  it("does not read a point that is left out, even as a gap that the map allows", async () => {
    const points = ["before", "clears", "after"].map((name, start) => ({ name, start }));
    const box = { type: "mqtt", topic: "plant/box1", omit: ["drive/clears"] };
    const site = await startSite({ 4: { points, maxGap: 1 } }, { box }, { devices: [DEVICES[1]] });
    await site.wait(2500);
    assert.deepEqual(new Set(site.requests.map(({ text }) => text.slice(0, 17))), new Set(["04 03 00 00 00 01", "04 03 00 02 00 01"]));
  });

  it("answers in a message of its own, with none of the command's properties", async () => {
    const site = await start();
    site.send("box", { topic: "plant/box1/pump/RL1/set", payload: "on", qos: 0, messageExpiryInterval: 1, responseTopic: "elsewhere" });
    await site.wait(200);
    const answer = site.flow.outputs("box").find(({ topic }) => topic.endsWith("/ack"))!;
    assert.deepEqual(Object.keys(answer).sort(), ["_msgid", "payload", "qos", "retain", "topic"]);
  });

  it("takes only a green status of an MQTT node for a connection", async () => {
    const site = await start();
    const resends = async (fill: string, type: string) => {
      site.flow.outputs("box").length = 0;
      site.send("box", { status: { fill, source: { type } } });
      await site.wait(100);
      return latest(site, "pump/RL1") !== undefined;
    };
    assert.deepEqual(
      [await resends("red", "mqtt out"), await resends("green", "dcon-dio-read"), await resends("green", "mqtt out")],
      [false, false, true],
    );
  });

  it("publishes a point that a deploy of the map alone has added", async () => {
    const site = await start();
    const { flow } = site;
    flow.options = {
      ...flow.options,
      extra: [{ id: "map4", type: "dcon-modbus-map", points: [...MAP.points, { name: "bit0", start: 11, bit: 0 }] }],
    };
    await site.deploy("nodes");
    await site.wait(1500);
    assert.deepEqual([latest(site, "drive/bit0"), latest(site, "status")], ["true", "online"]);
  });

  it("refuses a second node with its topic, which starts once the first has gone", async () => {
    const site = await start({ twin: BOX });
    assert.deepEqual([site.flow.status("twin").dcon.code, site.flow.outputs("twin")], ["BAD_CONFIG", []]);
    site.nodes = { twin: BOX };
    await site.deploy("nodes");
    await site.wait(1500);
    assert.equal(latest(site, "status", "twin"), "online");
  });

  it("says that a bus lists no devices", async () => {
    const site = await start({}, []);
    assert.match(site.flow.caught[0].error.message, /lists no devices/);
    assert.equal(site.flow.status("box").text, "0 of 0 online, bad setting");
  });
});
