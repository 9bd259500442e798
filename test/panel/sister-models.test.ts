import assert from "node:assert/strict";
import { useHost } from "./host";

const ONE = "modules/dcon/1";
const CURRENT = { low: 4, high: 20, unit: "mA" };
const VOLTAGE = { low: 0, high: 10, unit: "V" };

describe("the panel's routes for the sister models", () => {
  const start = useHost();

  for (const [singleEnded, count] of [
    [false, 10],
    [true, 20],
  ] as const) {
    it(`give ${count} values and settings for a 7017Z that is wired for so many`, async () => {
      const host = await start({ 1: "I-7017Z" });
      host.sim(1).set({ singleEnded });
      await host.post(`${ONE}/simulate`, { kind: "analog", channel: count - 1, value: 2.5 });
      const { value } = (await host.post(`${ONE}/live`)).parts.analogIn;
      assert.deepEqual([value.length, value.at(-1).value], [count, 2.5]);
      const { description } = await host.post(`${ONE}/settings`);
      assert.deepEqual([description.channelTypes.length, description.enabledChannels.length], [count, count]);
    });
  }

  for (const model of ["auto", "custom:2AO"]) {
    it(`give each output of a 7022 its own range and read it back, as ${model}`, async () => {
      const host = await start({ 1: "I-7022" });
      host.sim(1).set({ channelTypes: ["31", "32"] });
      await host.post(`${ONE}/analog-output`, { model, channel: 0, value: 12 });
      await host.post(`${ONE}/analog-output`, { model, channel: 1, value: 2.5 });
      const { parts } = await host.post(`${ONE}/live`, { model });
      assert.deepEqual(parts.analogOut.value, { ...CURRENT, ranges: [CURRENT, VOLTAGE] });
      assert.deepEqual(parts.analogReadBack.value, [
        { value: 12, unit: "mA" },
        { value: 2.5, unit: "V" },
      ]);
    });
  }

  it("ask a 7024 for its type once in each round", async () => {
    const host = await start({ 1: "I-7024" });
    await host.post(`${ONE}/live`);
    host.sent();
    await host.post(`${ONE}/live`, { parts: ["analogOut", "analogReadBack"] });
    assert.deepEqual(host.sent(), ["$012", "$0180", "$0181", "$0182", "$0183"]);
  });

  it("store only what is on a 7024's outputs, and move none", async () => {
    const host = await start({ 1: "I-7024" });
    const value = [0, 4.5, 0, 0];
    await host.refuses(`${ONE}/store`, { kind: "safe", value }, "BAD_INPUT", /only store what is on its outputs/);
    assert.deepEqual(host.sim(1).analogOutputs, [0, 0, 0, 0]);
    await host.post(`${ONE}/analog-output`, { channel: 1, value: 4.5 });
    const stored = { safe: value, powerOn: [0, 0, 0, 0], outputs: value, units: ["V", "V", "V", "V"] };
    assert.deepEqual(await host.post(`${ONE}/store`, { kind: "safe", value }), { ...stored, kept: { safe: value } });
    assert.deepEqual(await host.post(`${ONE}/stored-values`), stored);
  });

  it("store a 7022's power-on values, and never ask for them", async () => {
    const host = await start({ 1: "I-7022" });
    const { outputs, powerOn } = await host.post(`${ONE}/stored-values`);
    assert.equal(powerOn, null);
    await host.post(`${ONE}/store`, { kind: "powerOn", value: outputs });
    assert.deepEqual(
      host.sent().filter((text) => /^\$01[47]/.test(text)),
      ["$0140", "$0141"],
    );
  });

  for (const model of ["I-7080", "ADAM-4080"]) {
    it(`give an ${model}'s counts, and Hz once it is set to type 51`, async () => {
      const host = await start({ 1: model });
      const live = async () => (await host.post(`${ONE}/live`)).parts;
      host.sim(1).set({ counts: [4_000_000_000, 30] });
      const counts = [4_000_000_000, 30].map((value) => ({ value, unit: null }));
      assert.deepEqual(await live(), { wideCounters: { value: counts } });
      await host.post(`${ONE}/configure`, { changes: { type: "51" } });
      host.sim(1).set({ frequency: [50, 1200] });
      assert.deepEqual(await live(), { wideCounters: { value: [50, 1200].map((value) => ({ value, unit: "Hz" })) } });
    });
  }

  it("give a 7012's analog and digital side", async () => {
    const host = await start({ 1: "I-7012" });
    assert.deepEqual((await host.post(`${ONE}/output`, { channel: 1, value: true })).outputs, [false, true]);
    const { parts } = await host.post(`${ONE}/live`);
    assert.deepEqual(
      Object.keys(parts).filter((name) => "value" in parts[name]),
      ["digital", "analogIn", "counters", "watchdog"],
    );
  });

  it("wait out an ADAM's 7 s after a change, and read it back", async () => {
    const host = await start({ 1: "ADAM-4017" });
    const began = host.clock.now();
    assert.equal((await host.post(`${ONE}/configure`, { changes: { type: "09" } })).description.type, "09");
    assert.ok(host.clock.now() - began >= 7000);
  });
});
