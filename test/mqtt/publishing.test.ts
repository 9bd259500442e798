import assert from "node:assert/strict";
import { BoxRig, DRIVE, EPOCH, PREFIX, RELAYS, type Listed } from "./box-rig";

const TANK: Listed = { name: "tank", address: 2, model: "I-7017", keep: { type: "0D" } };
const LEVEL = { channel: "tank/AI0", inMin: 4, inMax: 20, outMin: 0, outMax: 100, unit: "%", inUnit: "mA", validMin: 3.6, validMax: 21 };
const OVEN: Listed = { name: "oven", address: 3, model: "LM-7018" };
const without = (pattern: RegExp, lines: string[]) => lines.filter((line) => !pattern.test(line));

describe("a box on MQTT", () => {
  it("publishes every channel, then its device's status, and last its own", async () => {
    const rig = await new BoxRig([{ ...RELAYS, model: "auto" }], [{ address: 1, model: "LM-7060" }]).start();
    const labels = ["IN1", "IN2", "IN3", "IN4", "RL1", "RL2", "RL3", "RL4"];
    assert.deepEqual(rig.take(), [
      "status offline",
      `pump/status/topics ${JSON.stringify({ values: labels })}`,
      ...labels.map((label) => `pump/${label} false`),
      "pump/status online",
      "status online",
    ]);
  });

  it("publishes a channel under its name, and only when it changes", async () => {
    const rig = await new BoxRig([RELAYS]).start({ labels: { "pump/in2": "door" } });
    rig.take();
    rig.sim(0).set({ inputs: [null, true] });
    await rig.clock.advance(5000);
    assert.deepEqual(rig.take(), ["pump/door true"]);
  });

  it("publishes analog outputs, counters, and a map's readable points", async () => {
    const rig = new BoxRig([{ name: "valve", address: 1, model: "I-7024" }, { name: "flow", address: 2, model: "I-7080" }, DRIVE]);
    rig.sim(1).set({ counts: [7, 70000] });
    rig.sim(2).apply({ points: { current: 3.2, state: 1, speed: 12.5 } });
    await rig.start();
    const topics = ["valve/AO3", "flow/CNT1", "drive/current", "drive/state", "drive/speed", "drive/command"];
    assert.deepEqual(
      topics.map((topic) => rig.value(topic)),
      ["0", "70000", "3.2", "1", "12.5", undefined],
    );
  });

  it("scales a loop, and gives no value when that breaks", async () => {
    const rig = new BoxRig([TANK]);
    rig.sim(0).set({ analog: [12] });
    await rig.start({ scale: [LEVEL], format: "json" });
    const { time, ...reading } = JSON.parse(rig.value("tank/AI0")!);
    assert.deepEqual(reading, { value: 50, unit: "%", quality: "ok" });
    assert.ok(time > EPOCH && time < rig.wallTime);
    rig.sim(0).set({ analog: [0] });
    await rig.clock.advance(1000);
    assert.match(rig.value("tank/AI0")!, /^{"value":null,"unit":"%","quality":"under-range",/);
  });

  it("lets a slow drift and a broken wire through a deadband, which holds back no code and no setpoint", async () => {
    const rig = new BoxRig([OVEN, DRIVE]);
    rig.sim(0).set({ analog: [20, 20] });
    rig.sim(1).apply({ points: { current: 1, state: 0, speed: 10 } });
    await rig.start({ deadband: 2, deadbands: { "oven/AI1": 0.5 } });
    rig.take();
    rig.sim(1).apply({ points: { current: 2, state: 1, speed: 11 } });
    for (const celsius of [21, 22, 23, null]) {
      rig.sim(0).set({ analog: [celsius, 21] });
      await rig.clock.advance(1000);
    }
    assert.deepEqual(rig.take(), ["oven/AI1 21", "drive/speed 11", "drive/state 1", "oven/AI0 23", "oven/AI0 null"]);
  });

  it("polls a slow sensor at its own interval, and does not read what is left out", async () => {
    const points = [
      { name: "depth", start: 0 },
      { name: "events", start: 200 },
    ];
    const rig = await new BoxRig([RELAYS, { name: "well", address: 9, baudRate: 1200, points }]).start({
      intervals: { well: 30_000 },
      omit: ["well/events"],
    });
    rig.sent();
    await rig.clock.advance(60_000);
    const sent = rig.sent();
    assert.deepEqual(
      sent.filter((text) => text.startsWith("09")).map((text) => text.slice(0, 17)),
      ["09 03 00 00 00 01", "09 03 00 00 00 01"],
    );
    assert.equal(sent.filter((text) => text === "@01").length, 60);
    assert.deepEqual([rig.value("well/status"), rig.value("well/events")], ["online", undefined]);
  });

  it("calls a silent device offline, tells that once, and on its return publishes all its values first", async () => {
    const rig = await new BoxRig([RELAYS, OVEN]).start({ intervals: { pump: 1000 } });
    rig.take();
    rig.sim(0).set({ online: false });
    await rig.clock.advance(20_000);
    assert.deepEqual(rig.take(), ["pump/status offline"]);
    assert.deepEqual(
      rig.failures.map(({ device }) => device),
      ["pump"],
    );
    rig.sim(0).set({ online: true });
    await rig.clock.advance(20_000);
    const lines = rig.take();
    assert.deepEqual([lines.length, lines.at(-1)], [9, "pump/status online"]);
  });

  it("follows what the bus finds between two slow polls", async () => {
    const rig = await new BoxRig([RELAYS]).start({ interval: 600_000, writable: ["pump/RL1"] });
    rig.sim(0).set({ online: false });
    for (let count = 0; count < 2; count++) await rig.command("pump/RL1", "off");
    assert.equal(rig.value("pump/status"), "offline");
    rig.sim(0).set({ online: true });
    await rig.clock.advance(30_000);
    assert.equal(rig.value("pump/status"), "online");
  });

  it("stays online through one lost poll, but not through two", async () => {
    const rig = await new BoxRig([{ ...RELAYS, retries: 0 }]).start();
    const after = async (silentMs: number) => {
      rig.take();
      rig.sim(0).set({ online: false });
      await rig.clock.advance(silentMs);
      rig.sim(0).set({ online: true });
      await rig.clock.advance(5000);
      return without(/true|false/, rig.take());
    };
    assert.deepEqual(await after(1000), []);
    assert.deepEqual(await after(2000), ["pump/status offline", "pump/status online"]);
  });

  it("calls a wrong spare offline, and publishes none of its values", async () => {
    const rig = new BoxRig(
      [TANK],
      [
        { address: 2, model: "I-7017", keep: { type: "0D" } },
        { address: 2, model: "I-7017" },
      ],
    );
    rig.sim(1).set({ online: false, analog: [5] });
    await rig.start({ scale: [LEVEL] });
    rig.sim(0).set({ online: false });
    await rig.clock.advance(5000);
    rig.take();
    rig.sim(1).set({ online: true });
    await rig.clock.advance(30_000);
    assert.deepEqual([rig.take(), rig.value("tank/status"), rig.failures.at(-1)?.error.code], [[], "offline", "MISMATCH"]);
  });

  it("is online only once each device's status is true, and waits 5 s at most", async () => {
    const rig = new BoxRig([RELAYS, { ...OVEN, timeout: 4000 }]);
    rig.sim(1).set({ online: false });
    await rig.start({}, 4900);
    rig.retained.set(`${PREFIX}/status`, "online");
    rig.box.connected();
    await rig.clock.advance(1);
    assert.equal(rig.value("status"), "offline");
    await rig.clock.advance(200);
    assert.deepEqual(rig.take().slice(-2), ["oven/status offline", "status online"]);
    rig.box.stop();
    assert.deepEqual(rig.take(), ["status offline"]);
  });

  it("contradicts a last will that comes late", async () => {
    const rig = await new BoxRig([RELAYS]).start();
    rig.take();
    for (const payload of ["online", "offline"]) await rig.hear(`${PREFIX}/status`, payload);
    assert.deepEqual(rig.take(), ["status online"]);
  });

  it("fills a broker that has lost everything, with each reading's own time and none of an offline device", async () => {
    const rig = await new BoxRig([RELAYS, OVEN]).start({ format: "json", intervals: { pump: 600_000 } });
    const before = rig.value("pump/RL1");
    rig.sim(1).set({ online: false });
    await rig.clock.advance(10_000);
    rig.retained.clear();
    rig.box.connected();
    await rig.clock.advance(10);
    assert.deepEqual(
      ["pump/RL1", "pump/status", "oven/AI0", "oven/status", "status"].map((topic) => rig.value(topic)),
      [before, "online", undefined, "offline", "online"],
    );
  });

  it("publishes everything when a bridge's uplink returns, and again when its queue has room", async () => {
    const rig = await new BoxRig([RELAYS]).start({ bridged: true });
    rig.take();
    await rig.hear(`${PREFIX}/uplink`, "0");
    assert.deepEqual(rig.take(), []);
    await rig.hear(`${PREFIX}/uplink`, "1");
    const all = rig.take();
    assert.ok(all.includes("pump/RL4 false"));
    await rig.clock.advance(200_000);
    assert.deepEqual(rig.take(), all);
  });

  describe("with odd names", () => {
    const unit = (...names: string[]): Listed => ({ name: "m", address: 7, points: names.map((name, start) => ({ name, start })) });

    it("replaces what a topic cannot have", async () => {
      const rig = await new BoxRig([unit("kWh+", "l/min", "a#b\u0007", "温度 1", "__proto__")]).start();
      assert.deepEqual(JSON.parse(rig.value("m/status/topics")!).values, ["kWh_", "l_min", "a_b_", "温度 1", "__proto__"]);
      assert.notEqual(rig.value("m/__proto__"), undefined);
    });

    for (const [names, fields, message] of [
      [["A+", "A#"], {}, /"m\/A\+" and "m\/A#" would share a topic/],
      [["a", "b"], { labels: { "m/a": "b" } }, /"m\/a" and "m\/b" would share a topic/],
      [["status"], {}, /"m\/status" would take the topic of the device's status/],
      [["a"], { scale: [{ ...LEVEL, channel: "m/a" }] }, /"m\/a", which is no analog input/],
    ] as const) {
      it(`refuses that device alone: ${message.source}`, async () => {
        const rig = await new BoxRig([RELAYS, unit(...names)]).start(fields);
        const [{ error, device }] = rig.failures;
        assert.deepEqual([error.code, device, rig.value("m/status"), rig.value("pump/status")], ["BAD_CONFIG", "m", "offline", "online"]);
        assert.match(error.message, message);
        assert.ok(rig.sent().every((text) => !text.startsWith("07")));
      });
    }

    it("takes a point named status once it has another name", async () => {
      const rig = new BoxRig([unit("status")]);
      rig.sim(0).apply({ points: { status: 3 } });
      await rig.start({ labels: { "m/status": "state" } });
      assert.deepEqual([rig.value("m/state"), rig.value("m/status")], ["3", "online"]);
    });

    it("refuses two devices that would share a topic", async () => {
      const rig = await new BoxRig([
        { ...RELAYS, name: "a_b" },
        { ...OVEN, name: "a\tb" },
      ]).start();
      assert.match(rig.failures[0].error.message, /would share a topic/);
      assert.deepEqual(rig.sent(), []);
    });

    it("warns of settings that name nothing", async () => {
      const rig = await new BoxRig([RELAYS]).start({ labels: { "pump/RL9": "x", "pmup/RL1": "y" }, writable: ["pump/IN1"] });
      assert.deepEqual(rig.warnings, [
        'The settings name the device "pmup", which the bus does not list',
        'The settings name "pump/RL9", which the device does not have',
        'writable lists "pump/IN1", which cannot be written',
      ]);
    });

    for (const topic of ["", "plant/+", "plant/#", "plant//box", "/plant", "plant/", "$SYS/box", "a\u0000b"]) {
      it(`refuses the prefix ${JSON.stringify(topic)}`, () =>
        assert.rejects(new BoxRig([RELAYS]).start({ topic }), { code: "BAD_CONFIG" }));
    }
  });

  describe("after a restart with other devices", () => {
    const topicsOf = (rig: BoxRig, device: string) => [...rig.retained.keys()].filter((topic) => topic.includes(device));

    it("deletes all that a removed device has left", async () => {
      const rig = await new BoxRig([RELAYS, OVEN]).start({ discovery: true });
      assert.equal(topicsOf(rig, "oven").length, 11);
      await rig.restart([RELAYS], { discovery: true });
      assert.deepEqual([topicsOf(rig, "oven"), topicsOf(rig, "pump").length], [[], 11]);
    });

    it("leaves a device that is not fitted only its status, and sends it nothing", async () => {
      const rig = await new BoxRig([RELAYS, OVEN]).start({ discovery: true });
      rig.sent();
      await rig.restart([RELAYS, { ...OVEN, fitted: false }], { discovery: true, writable: ["oven/DO0"] });
      assert.deepEqual(topicsOf(rig, "oven").sort(), [`${PREFIX}/oven/status`, `${PREFIX}/oven/status/topics`]);
      assert.deepEqual([rig.value("oven/status"), rig.failures, (await rig.command("oven/DO0", "on")).code], ["offline", [], "NOT_FITTED"]);
      assert.ok(rig.sent().every((text) => text.slice(1, 3) !== "03"));
    });

    it("deletes a renamed channel's old topic, even if its device answers only later", async () => {
      const rig = await new BoxRig([RELAYS]).start();
      rig.sim(0).set({ online: false });
      await rig.restart([RELAYS], { labels: { "pump/RL1": "well" } });
      await rig.clock.advance(5000);
      rig.sim(0).set({ online: true });
      await rig.clock.advance(30_000);
      assert.deepEqual([rig.value("pump/RL1"), rig.value("pump/well")], [undefined, "false"]);
    });

    it("deletes nothing but the device's own topics, whatever its list says", async () => {
      const rig = await new BoxRig([RELAYS]).start();
      rig.take();
      const forged = { values: ["status", "../x", "#", 7, "old"], discovery: { prefix: "+", components: [] } };
      for (const payload of ["{", "[]", "", JSON.stringify(forged)]) await rig.hear(`${PREFIX}/pump/status/topics`, payload);
      await rig.hear("plant/box2/pump/status/topics", '{"values":["RL1"]}');
      assert.deepEqual(rig.take(), ["pump/old "]);
    });
  });
});
