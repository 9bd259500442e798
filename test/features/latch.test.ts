import assert from "node:assert/strict";
import type { Level } from "../../src/dialects/readings";
import { clearLatches, readLatches } from "../../src/features/digital/latch";
import { LatchWatch, LatchWatches } from "../../src/features/digital/latch-watch";
import { readDigital, readSample, sampleAll } from "../../src/features/digital/read";
import { channel, Rig } from "../support/rig";
import { bits, valueOf } from "../support/transcript";

/** What a latch node does with module 1. Its results are digits, channel 0 first. */
function latch(rig: Rig, level: Level = "high", index: number | "all" = "all", model?: string) {
  const [handle, watch] = [rig.module(1, model), new LatchWatch(level)];
  handle.module.part(LatchWatches).watches.add(watch);
  const digits = async (got: ReturnType<typeof readLatches>) => (await rig.run(got)).value.map((each) => Number(each.latched)).join("");
  return {
    read: () => digits(readLatches(handle, watch, channel(index))),
    take: () => digits(clearLatches(handle, watch, channel(index), false)),
    clear: () => digits(clearLatches(handle, watch, channel(index), true)),
  };
}

describe("latches", () => {
  let rig: Rig;
  beforeEach(() => (rig = new Rig({ 1: "LM-7060" })));

  it("hold a pulse until it is cleared", async () => {
    const node = latch(rig);
    rig.sim(1).set({ pulses: [0, 1] });
    assert.deepEqual([await node.read(), await node.read(), await node.clear(), await node.read()], ["0100", "0100", "0100", "0000"]);
  });

  it("are cleared right after the read, and only when something was latched", async () => {
    const node = latch(rig);
    await node.read();
    rig.sent();
    assert.deepEqual([await node.take(), rig.sent()], ["0000", ["$01L1"]]);
    rig.sim(1).set({ pulses: [1] });
    assert.deepEqual([await node.take(), rig.sent()], ["1000", ["$01L1", "$01C"]]);
  });

  it("keep what one node clears for another channel's node, once", async () => {
    const [first, second] = [latch(rig, "high", 0), latch(rig, "high", 1)];
    rig.sim(1).set({ pulses: [1, 1] });
    assert.deepEqual([await first.take(), await second.take(), await second.take(), await first.take()], ["1", "1", "0", "0"]);
  });

  describe("polled with read-and-clear by a node for each channel", () => {
    function pollers(...channels: number[]) {
      const nodes = channels.map((each) => ({ each, handle: rig.module(1, undefined, "poll"), watch: new LatchWatch("high") }));
      for (const { handle, watch } of nodes) handle.module.part(LatchWatches).watches.add(watch);
      const take = ({ each, handle, watch }: (typeof nodes)[number]) =>
        valueOf(clearLatches(handle, watch, channel(each), false)).then(
          ([{ latched }]) => Number(latched),
          () => "!",
        );
      return async () => {
        const digits = (await rig.run(Promise.all(nodes.map(take)))).join("");
        return [digits, ...rig.sent().filter((text) => /^\$01[LC]/.test(text))].join(" ");
      };
    }

    it("take one read between them, and one clear if a channel of theirs was latched", async () => {
      const poll = pollers(0, 1, 2);
      assert.equal(await poll(), "000 $01L1");
      rig.sim(1).set({ pulses: [0, 0, 0, 1] });
      assert.equal(await poll(), "000 $01L1");
      rig.sim(1).set({ pulses: [0, 1, 1] });
      assert.deepEqual([await poll(), await poll()], ["011 $01L1 $01C", "000 $01L1"]);
    });

    it("tell each event once, though the clear's acknowledgement is lost", async () => {
      const poll = pollers(0, 1, 2);
      rig.sim(1).set({ pulses: [1, 0, 1] });
      rig.line.faults.once({ kind: "lose-reply" }, "$01C");
      assert.deepEqual([await poll(), await poll(), await poll()], ["!!! $01L1 $01C", "101 $01L1", "000 $01L1"]);
    });
  });

  it("keep what one node clears for the other level's node", async () => {
    rig.sim(1).set({ inputs: [false, false, true] });
    await latch(rig).clear();
    const [high, low] = [latch(rig), latch(rig, "low")];
    rig.sim(1).set({ inputs: [true, false, false] });
    assert.deepEqual([await high.take(), await low.read(), await low.read()], ["1000", "0010", "0000"]);
  });

  it("do not tell a node again what it saw before another cleared it", async () => {
    const [reader, taker] = [latch(rig), latch(rig)];
    rig.sim(1).set({ pulses: [1] });
    assert.deepEqual([await reader.read(), await taker.take(), await reader.read()], ["1000", "1000", "0000"]);
  });

  it("lose no event with the acknowledgement of a clear", async () => {
    const node = latch(rig);
    rig.sim(1).set({ pulses: [0, 0, 1] });
    rig.line.faults.once({ kind: "lose-reply" }, /^\$01C$/);
    await assert.rejects(node.take(), { code: "TIMEOUT" });
    assert.deepEqual([await node.take(), await node.take()], ["0010", "0000"]);
  });
});

describe("the M7244's pulse inputs", () => {
  it("reach every latch node although a digital read has cleared them", async () => {
    const rig = new Rig({ 1: "M7244" });
    const nodes = [latch(rig, "high", "all", "M7244"), latch(rig, "high", 3, "M7244")];
    rig.sim(1).set({ pulses: [0, 1, 0, 1] });
    await rig.run(readDigital(rig.module(1, "M7244")));
    assert.deepEqual([await nodes[0].read(), await nodes[1].read(), await nodes[0].read()], ["0101", "1", "0000"]);
  });
});

describe("synchronised sampling", () => {
  it("keeps every module's state of one instant", async () => {
    const rig = new Rig({ 1: "R4060", 2: "ADAM-4052" });
    const sample = (address: number) => valueOf(readSample(rig.module(address), () => true));
    await rig.fails(sample(1), "REJECTED", /sample operation first/);
    for (const address of [1, 2]) rig.sim(address).set({ inputs: [true, false, true] });
    await rig.run(sampleAll(rig.network.bus, rig.module(1).caller));
    await rig.clock.advance(20);
    for (const address of [1, 2]) rig.sim(address).set({ inputs: [false, true, false] });
    assert.deepEqual(await rig.run(sample(1)), { inputs: bits("1010"), outputs: bits("0000"), fresh: true });
    assert.deepEqual(await rig.run(sample(2)), { inputs: bits("10100000"), outputs: [], fresh: true });
    assert.equal((await rig.run(sample(2))).fresh, false);
  });
});

describe("a sample", () => {
  it("has been taken when the operation ends", async () => {
    const rig = new Rig({ 1: "7060" });
    const handle = rig.module(1);
    await rig.run(sampleAll(rig.bus, handle.caller).then(() => rig.sim(1).set({ inputs: [true] })));
    assert.equal((await rig.run(readSample(handle, () => undefined))).value.inputs[0], false);
  });
});
