import assert from "node:assert/strict";
import fc from "fast-check";
import { clearCounters, readCounters } from "../../src/features/counter/counter";
import { Tallies } from "../../src/features/counter/tallies";
import { Tally, type Count } from "../../src/features/counter/tally";
import { sendRaw } from "../../src/features/raw";
import { configureModule } from "../../src/features/setup/configure";
import { channel, Driver, Rig } from "../support/rig";
import { Scripted } from "../support/scripted-line";
import { valueOf } from "../support/transcript";

/** What a counter node does with counter 0 of module 1. */
function counter(rig: Driver, model?: string) {
  const handle = rig.module(1, model);
  const tally = new Tally({}, () => undefined);
  handle.module.part(Tallies).follow(tally, "node");
  const read = async () => (await rig.run(valueOf(readCounters(handle, channel(0), tally))))[0] as Count;
  return { read, total: async () => (await read()).total, clear: () => rig.run(clearCounters(handle, channel(0), tally)) };
}

const raw = (rig: Driver, command: string) => rig.run(sendRaw(rig.network.modules, { closed: false }, command));

describe("a 32-bit counter's total", () => {
  for (const model of ["I-7080", "ADAM-4080"]) {
    it(`has every pulse of a ${model}, through wraps, clears and raw clears`, () => {
      const spans = fc.record({ preset: fc.constantFrom(0, 100, 700), maximum: fc.constantFrom(999, 0x10000, 0xffffffff) });
      const steps = fc.array(fc.tuple(fc.nat(299), fc.constantFrom("poll", "poll", "poll", "clear", "raw")), {
        minLength: 5,
        maxLength: 25,
      });
      const run = fc.asyncProperty(spans, steps, async ({ preset, maximum }, steps) => {
        const rig = new Rig({ 1: model });
        rig.sim(1).set({ maximum: [maximum], counts: [maximum - 200], ...(model === "I-7080" && { preset: [preset] }) });
        const node = counter(rig);
        let expected = await node.total();
        for (const [pulses, step] of steps) {
          rig.sim(1).set({ pulses: [pulses] });
          expected += pulses;
          if (step === "clear") await node.clear();
          if (step === "raw") await raw(rig, "$0160");
          assert.equal(await node.total(), expected);
        }
      });
      return fc.assert(run, { seed: 7080, numRuns: 40 });
    });

    it(`takes a ${model}'s restart for no wrap, even after a real one`, async () => {
      const rig = new Rig({ 1: model });
      rig.sim(1).set({ counts: [0xffffff00] });
      const node = counter(rig);
      const start = await node.total();
      rig.sim(1).set({ pulses: [0x100 + 3_000_000_000] });
      assert.equal((await node.total()) - start, 0x100 + 3_000_000_000);
      rig.sim(1).set({ powerCycle: true, pulses: [5] });
      assert.equal((await node.read()).delta, 5);
    });
  }

  it("does not count the jump to a preset above the count, after an outage", async () => {
    const rig = new Rig({ 1: "7080" });
    rig.sim(1).set({ preset: [1000], counts: [10] });
    const node = counter(rig);
    await node.read();
    rig.sim(1).set({ online: false });
    await assert.rejects(node.read(), { code: "TIMEOUT" });
    rig.sim(1).set({ online: true, powerCycle: true, pulses: [3] });
    await rig.clock.advance(10_000);
    assert.equal(await node.total(), 13);
  });

  it("takes in no frequency, and goes on when the module counts again", async () => {
    const rig = new Rig({ 1: "7080" });
    rig.sim(1).set({ counts: [50] });
    const node = counter(rig);
    await node.read();
    await rig.run(configureModule(rig.module(1), { type: "51" }));
    rig.sim(1).set({ frequency: [5000] });
    assert.deepEqual(await node.read(), { channel: 0, hertz: 5000 });
    rig.sim(1).set({ frequency: [0] });
    await rig.run(configureModule(rig.module(1), { type: "50" }));
    assert.equal(await node.total(), 50);
    rig.sim(1).set({ pulses: [2] });
    assert.equal(await node.total(), 52);
  });

  const script = { $012: "!01500600", $01F: "!01A1.0", $0130: "!01000003E7", $0131: "!01000003E7", "#010": [">00000384", ">00000005"] };

  it("invents nothing when a 4080's overflow flag is cleared by a read whose reply is lost", async () => {
    const rig = new Scripted({ ...script, "#010": [...script["#010"]], $0170: [null, "!010"] });
    const node = counter(rig, "4080");
    assert.deepEqual([await node.total(), await node.total()], [900, 905]);
  });

  for (const model of ["7080", "4080"]) {
    it(`loses no pulses while a ${model}'s overflow flag is still there to be read`, async () => {
      const presets = { "@01G0": "!0100000000", "@01G1": "!0100000000" };
      const rig = new Scripted({ ...script, ...presets, "#010": [...script["#010"]], $0170: [null, "!011"] }, { retries: 0 });
      const node = counter(rig, model);
      await node.read();
      await node.read().catch(() => undefined);
      assert.equal(await node.total(), 1005);
    });
  }

  it("does not go down when a 16-bit counter takes the address", async () => {
    const rig = new Scripted({ ...script, $01M: "!014080", $0130: "!01FFFFFFFF", "#010": ">000F4240", "@01RE": "!0100005" });
    const node = counter(rig);
    await node.read();
    Object.assign(rig.line.script, { $012: "!01080600", $01M: "!017012" });
    await rig.clock.advance(61_000);
    assert.equal(await node.total(), 1_000_005);
  });

  it("does not measure a wrap against a maximum that was raised after it", async () => {
    const rig = new Scripted({ ...script, "#010": [...script["#010"]], $0170: "!011", $0130FFFFFFFF: "!01" });
    const node = counter(rig, "4080");
    await node.read();
    await raw(rig, "$0130FFFFFFFF");
    rig.line.script.$0130 = "!01FFFFFFFF";
    assert.equal(await node.total(), 905);
  });
});
