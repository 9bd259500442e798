import assert from "node:assert/strict";
import { writeDigital } from "../../src/features/digital/write";
import { channel } from "../support/rig";
import { BoxRig, DRIVE, PREFIX, RELAYS } from "./box-rig";

const VALVE = { name: "valve", address: 2, model: "I-7021" };
const WRITABLE = ["pump/RL1", "pump/rl2", "drive/speed", "drive/command", "valve/AO0"];

describe("a command over MQTT", () => {
  const start = (fields: object = {}) => new BoxRig([RELAYS, VALVE, DRIVE]).start({ writable: WRITABLE, interval: 600_000, ...fields });
  const writesIn = (rig: BoxRig) => rig.sent().filter((text) => /^#0[12].|^@01.|^05 (06|10)/.test(text));

  it("switches one output, is answered with its id, and has the new state published at once", async () => {
    const rig = await start();
    rig.take();
    assert.deepEqual(await rig.command("pump/RL2", { value: 1, id: "job-17", time: rig.wallTime }), {
      ok: true,
      value: true,
      id: "job-17",
    });
    await rig.clock.advance(100);
    assert.deepEqual([rig.switched, rig.take()], [["1 0100"], ["pump/RL2 true"]]);
  });

  it("takes text, a Buffer, and what an MQTT node has parsed", async () => {
    const rig = await start();
    for (const payload of [" ON ", Buffer.from("0"), true, 0, { value: "on" }, '"off"'])
      await rig.run(rig.hear(`${PREFIX}/pump/RL1/set`, payload));
    assert.deepEqual(rig.switched, ["1 1000", "1 0000", "1 1000", "1 0000", "1 1000", "1 0000"]);
  });

  it("sets a number, a text of a write-only point, and an analog output", async () => {
    const rig = await start();
    rig.sent();
    assert.deepEqual(await rig.command("drive/speed", "12.344"), { ok: true, value: 12.34 });
    assert.deepEqual(await rig.command("drive/command", "Stop"), { ok: true, value: 5 });
    assert.deepEqual(await rig.command("valve/AO0", "7.5"), { ok: true, value: 7.5 });
    assert.deepEqual(
      writesIn(rig).map((text) => text.slice(0, 17)),
      ["05 06 00 01 04 D2", "05 06 00 00 00 05", "#0207.500"],
    );
  });

  it("goes by the published name, while writable goes by the original label", async () => {
    const rig = await start({ labels: { "pump/RL1": "RL3", "pump/RL3": "RL1" } });
    assert.equal((await rig.command("pump/RL1", "on")).code, "UNKNOWN_OUTPUT");
    assert.equal((await rig.command("pump/RL3", "on")).ok, true);
    assert.deepEqual(rig.switched, ["1 1000"]);
  });

  it("is refused with its reason, and sends nothing", async () => {
    const rig = await start({ writable: [...WRITABLE, "pump/IN1", "pump/2", "pump/RL4", "drive/current"], omit: ["pump/RL4"] });
    rig.sent();
    const cases: [signal: string, payload: string | object, code: string, retained?: boolean][] = [
      ["pump/RL1", "on", "RETAINED", true],
      ...["banana", "{on", "null", "2", " Toggle", "x".repeat(5000), {}, { value: null }, { value: [true] }].map(
        (payload): [string, string | object, string] => ["pump/RL1", payload, "BAD_INPUT"],
      ),
      ["pump/RL1", { value: true, time: "now" }, "BAD_INPUT"],
      ["pump/RL1", { value: true, time: rig.wallTime - 10_001 }, "STALE"],
      ["pump/RL1", { value: true, time: rig.wallTime + 11_000 }, "STALE"],
      ...["pump/RL3", "pump/RL4", "pump/2", "pump/status", "nobody/RL1"].map((signal): [string, string, string] => [
        signal,
        "on",
        "UNKNOWN_OUTPUT",
      ]),
      ["pump/IN1", "on", "BAD_INPUT"],
      ["drive/current", "1", "BAD_INPUT"],
      ["drive/speed", "on", "BAD_INPUT"],
      ["drive/speed", { value: true }, "BAD_INPUT"],
      ["drive/speed", " ", "BAD_INPUT"],
      ["drive/speed", "50.1", "BAD_INPUT"],
      ["drive/command", "on", "BAD_INPUT"],
      ["valve/AO0", "on", "BAD_INPUT"],
      ["valve/AO0", "99", "BAD_INPUT"],
    ];
    for (const [signal, payload, code, retained] of cases) {
      const answer = await rig.command(signal, payload, retained);
      assert.deepEqual([answer.ok, answer.code, typeof answer.error], [false, code, "string"], `${signal} ${JSON.stringify(payload)}`);
    }
    await rig.clock.advance(1000);
    assert.deepEqual(writesIn(rig), []);
  });

  it("is none if it is empty, or another box's", async () => {
    const rig = await start();
    const topics = [
      "plant/box10/pump/RL1/set",
      `${PREFIX}/pump/RL1`,
      `${PREFIX}/pump/RL1/ack`,
      `${PREFIX}/pump/RL1/set/x`,
      `${PREFIX}///set`,
    ];
    for (const topic of topics) assert.equal(await rig.hear(topic, "on"), undefined);
    for (const payload of ["", Buffer.alloc(0)]) assert.equal(await rig.hear(`${PREFIX}/pump/RL1/set`, payload, true), undefined);
    assert.deepEqual(rig.switched, []);
  });

  it("is stale if it is from before the connection, or before the uplink's return", async () => {
    const rig = await start({ bridged: true });
    const madeAgo = async (ms: number) => (await rig.command("pump/RL1", { value: false, time: rig.wallTime - ms })).code;
    assert.equal(await madeAgo(2000), "STALE");
    for (const connect of [() => rig.box.connected(), () => rig.hear(`${PREFIX}/uplink`, "1")]) {
      await rig.clock.advance(20_000);
      assert.equal(await madeAgo(9000), undefined);
      await connect();
      await rig.clock.advance(1000);
      assert.deepEqual([await madeAgo(1500), await madeAgo(500)], ["STALE", undefined]);
    }
  });

  it("is obeyed after the box's clock has been set back", async () => {
    const rig = await start();
    rig.wallOffsetMs = -3_600_000;
    assert.equal((await rig.command("pump/RL1", { value: true, time: rig.wallTime })).ok, true);
  });

  for (const field of ["requireTime", "bridged"]) {
    it(`needs a time with ${field}`, async () => {
      const rig = await start({ [field]: true });
      assert.match((await rig.command("pump/RL1", "on")).error, /needs a time/);
      assert.deepEqual(rig.switched, []);
    });
  }

  it("fails on a silent module, and is not carried out on its return", async () => {
    const rig = await start();
    rig.sim(0).set({ online: false });
    assert.equal((await rig.command("pump/RL1", "on")).code, "TIMEOUT");
    rig.sim(0).set({ online: true });
    await rig.clock.advance(30_000);
    assert.deepEqual([rig.switched, rig.value("pump/status")], [[], "online"]);
  });

  it("does not cancel the switch-off of a flow's pulse", async () => {
    const rig = await start();
    await rig.run(writeDigital(rig.device("pump"), channel(0), true, { lengthMs: 2000 }));
    assert.equal((await rig.command("pump/RL1", "on")).ok, true);
    await rig.clock.advance(3000);
    assert.deepEqual(rig.switched, ["1 1000", "1 0000"]);
  });

  it("is refused if two outputs have its name, even before the module is known", async () => {
    const rig = new BoxRig([{ ...RELAYS, model: "auto" }], [RELAYS]);
    await rig.start({ writable: ["pump/RL1", "pump/RL2"], labels: { "pump/RL1": "RL2" } }, 0);
    assert.deepEqual([(await rig.command("pump/RL2", "on")).code, rig.switched], ["BAD_CONFIG", []]);
  });

  it("is refused while its name is another channel's too, also before the first poll and after an outage", async () => {
    const rig = new BoxRig([{ ...RELAYS, model: "auto" }], [RELAYS]);
    await rig.start({ writable: ["pump/RL1"], labels: { "pump/RL1": "RL2" } }, 0);
    assert.equal((await rig.command("pump/RL2", "on")).code, "BAD_CONFIG");
    rig.sim(0).set({ online: false });
    await rig.clock.advance(20_000);
    rig.sim(0).set({ online: true });
    assert.deepEqual([(await rig.command("pump/RL2", "on")).ok, rig.switched], [false, []]);
  });

  it("reaches a device that has nothing to read, which is online until it is found silent", async () => {
    const rig = await new BoxRig([{ ...DRIVE, points: DRIVE.points!.slice(0, 1) }]).start({ writable: ["drive/command"] });
    assert.deepEqual([rig.value("drive/status"), rig.sent()], ["online", []]);
    assert.equal((await rig.command("drive/command", "run")).ok, true);
    rig.sim(0).set({ online: false });
    for (let count = 0; count < 3; count++) await rig.command("drive/command", "stop");
    await rig.clock.advance(3000);
    assert.equal(rig.value("drive/status"), "offline");
  });
});
