import assert from "node:assert/strict";
import { logChanges } from "../../nodes/bus/log";
import type { BusNode } from "../../nodes/common/runtime/host";
import { writeAnalog } from "../../src/features/analog/write";
import { readDigital } from "../../src/features/digital/read";
import { writeDigital } from "../../src/features/digital/write";
import { sendRaw } from "../../src/features/raw";
import { channel, Rig } from "../support/rig";
import { endOf, HealthyFlow, repeat } from "./cabinet";
import { onEveryLine, PROTOCOLS } from "./matrix";

const range = (count: number) => Array.from({ length: count }, (_, index) => index);
const WATCHED = 40;

function assertCarriesOn(flow: HealthyFlow, since: number) {
  const { share, writes, longestWaitMs } = flow.figuresSince(since);
  assert.deepEqual(flow.errors, []);
  assert.ok(share >= 0.9, `kept ${share} of its polls`);
  assert.ok(writes >= 15 && longestWaitMs <= 700, `${writes} writes, the slowest in ${longestWaitMs} ms`);
}

/** Pulses `count` outputs of each of `addresses`, and has those modules fall silent before the pulses end. */
async function owe(rig: Rig, addresses: number[], model: string, count: number) {
  for (const address of addresses) {
    for (const index of range(count)) await rig.run(writeDigital(rig.module(address, model), channel(index), true, { lengthMs: 1000 }));
  }
  for (const address of addresses) rig.sim(address).set({ online: false });
}

const anyOn = (rig: Rig, addresses: number[]) => addresses.some((address) => rig.sim(address).outputs.includes(true));

onEveryLine("a dead module", (start, protocol) => {
  const dcon = protocol === PROTOCOLS.DCON;
  /** Module 2 is healthy. An M7244 has no watchdog, so a DCON module beside it has that. */
  async function cabinet(count = 2, more = {}) {
    const rig = await start(count, {}, { [WATCHED]: "7050", ...more });
    const flow = new HealthyFlow(rig, 2, protocol.model, dcon ? 2 : WATCHED);
    await rig.clock.advance(1500);
    return { rig, flow, tripped: () => rig.sim(dcon ? 2 : WATCHED).tripped };
  }

  for (const perSecond of [1, 4]) {
    it(`leaves a healthy one its polls and writes, while it is written ${perSecond} time(s) a second`, async () => {
      const { rig, flow, tripped } = await cabinet();
      const ends: string[] = [];
      rig.poll(1, 500);
      const stop = repeat(rig, 1000 / perSecond, async (count) => ends.push(await endOf(rig.write(1, 0, count % 2))));
      await rig.clock.advance(1100);
      rig.sim(1).set({ online: false });
      const failedAt = rig.clock.now();
      await rig.clock.advance(5000);
      ends.length = 0;
      await rig.clock.advance(25_000);
      stop();
      assertCarriesOn(flow, failedAt + 5000);
      assert.equal(tripped(), false);
      assert.ok(ends.filter((end) => end === "TIMEOUT").length >= 5, "some writes are still tried");
      assert.deepEqual(
        ends.filter((end) => end !== "TIMEOUT" && end !== "EXPIRED"),
        [],
      );
      await flow.stop();
    });
  }

  const OWED: [string, number[], string, number][] = [
    ["4", [1], protocol.model, 4],
    dcon ? ["16", [9], "7043", 16] : ["16", [1, 3, 4, 5], protocol.model, 4],
  ];
  for (const [title, dead, model, count] of OWED) {
    it(`leaves a healthy one its polls and writes, while ${title} pulses have yet to be switched off`, async () => {
      const { rig, flow } = await cabinet(5, { 9: "7043" });
      await owe(rig, dead, model, count);
      const failedAt = rig.clock.now();
      await rig.clock.advance(30_000);
      assertCarriesOn(flow, failedAt + 5000);
      assert.ok(anyOn(rig, dead));
      for (const address of dead) rig.sim(address).set({ online: true });
      await rig.clock.advance(10_000);
      assert.equal(anyOn(rig, dead), false);
      await flow.stop();
    });

    for (const afterMs of [100, 1300, 12_000]) {
      it(`is handed over with its ${title} switch-offs in a deploy ${afterMs} ms after it fell silent, in 2 s and with no trip`, async () => {
        const { rig, flow, tripped } = await cabinet(5, { 9: "7043" });
        await owe(rig, dead, model, count);
        await rig.clock.advance(afterMs);
        for (let count = 0; count < 2; count++) {
          const startedAt = rig.clock.now();
          await flow.stop();
          await rig.redeploy();
          assert.ok(rig.clock.now() - startedAt <= 2000, `the close took ${rig.clock.now() - startedAt} ms`);
          flow.start();
          const restartedAt = rig.clock.now();
          await rig.clock.advance(8000);
          const { share } = flow.figuresSince(restartedAt);
          assert.ok(share >= (afterMs > 10_000 ? 0.9 : 0.5), `kept ${share} of its polls after the deploy`);
        }
        assert.ok(anyOn(rig, dead));
        for (const address of dead) rig.sim(address).set({ online: true });
        await rig.clock.advance(10_000);
        assert.deepEqual([anyOn(rig, dead), tripped(), flow.errors], [false, false, []]);
        await flow.stop();
      });
    }
  }

  it("stretches a 100 ms pulse on a healthy one to 700 ms at most, from the moment that it falls silent", async () => {
    const { rig, flow } = await cabinet();
    const edges: number[] = [];
    rig.line.observe((event) => {
      if (event.kind === "outputs" && event.module.address === 2 && event.outputs[3] !== (edges.length % 2 === 1)) edges.push(event.atMs);
    });
    await owe(rig, [1], protocol.model, 4);
    rig.poll(1, 300);
    const stops = [repeat(rig, 250, () => endOf(rig.write(1, 0, false))), repeat(rig, 870, () => rig.write(2, 3, true, 100))];
    await rig.clock.advance(30_000);
    stops.forEach((stop) => stop());
    const lengths = edges.flatMap((at, index) => (index % 2 === 1 ? at - edges[index - 1] : []));
    assert.ok(lengths.length >= 33 && Math.min(...lengths) >= 100 && Math.max(...lengths) <= 700, String(lengths.map(Math.round)));
    await flow.stop();
  });

  it("takes under a tenth of a full line, together with others like it, whatever is sent to them", async () => {
    const rig = await start(5);
    const dead = [1, 3, 4, 5];
    const polls = rig.poll(2, 1);
    await rig.clock.advance(3000);
    const aloneEachSecond = polls.length / 3;
    await owe(rig, dead, protocol.model, 2);
    for (const address of dead) rig.poll(address, 100);
    const stop = repeat(rig, 100, (count) => endOf(rig.write(dead[count % 4], 2 + (count % 2), false)));
    await rig.clock.advance(15_000);
    polls.length = 0;
    await rig.clock.advance(30_000);
    stop();
    assert.ok(polls.length / 30 >= 0.9 * aloneEachSecond, `${polls.length / 30} of ${aloneEachSecond} polls a second`);
  });

  it("is rationed like a silent one if all that it says is garbled, and works again when that ends", async () => {
    const rig = await start(2, { checksum: true }, { [WATCHED]: "7050" });
    const flow = new HealthyFlow(rig, 2, protocol.model, dcon ? 2 : WATCHED);
    const polls = rig.poll(1, 500);
    const stop = repeat(rig, 1000, () => endOf(rig.write(1, 0, false)));
    await rig.clock.advance(1500);
    const mend = rig.line.faults.often(1, { kind: "flip-bit", bit: dcon ? 9 : 33 }, /^(.01|01 )/);
    await rig.clock.advance(35_000);
    assertCarriesOn(flow, 6500);
    assert.match(String(polls.at(-1)), /CHECKSUM|BAD_REPLY/);
    mend();
    await rig.clock.advance(5000);
    assert.equal(polls.at(-1), 1);
    stop();
    await flow.stop();
  });

  it("has every write tried on a line that nobody else wants", async () => {
    const rig = await start(1);
    await rig.run(rig.write(1, 0, false));
    rig.sim(1).set({ online: false });
    for (let count = 0; count < 3; count++) await rig.fails(rig.write(1, 0, false), "TIMEOUT");
    const ends: string[] = [];
    const stop = repeat(rig, 500, async (count) => ends.push(await endOf(rig.write(1, 0, count % 2))));
    await rig.clock.advance(10_000);
    stop();
    assert.ok(ends.length >= 19);
    assert.deepEqual([...new Set(ends)], ["TIMEOUT"]);
  });

  it("has a single write tried before it expires, however many others are silent", async () => {
    const rig = await start(10);
    await rig.run(rig.write(1, 0, false));
    for (const address of range(10)) rig.poll(address + 1, 500);
    for (const address of range(10)) rig.sim(address + 1).set({ online: address === 1 });
    await rig.clock.advance(20_000);
    for (let count = 0; count < 10; count++) {
      await rig.fails(rig.write(1, 0, false), "TIMEOUT");
      await rig.clock.advance(3700);
    }
  });

  it("is found again on a full line, although what has taken its place is slow to answer", async () => {
    const rig = await start();
    rig.poll(2, 1);
    const polls = rig.poll(1, 500);
    await rig.clock.advance(1000);
    rig.sim(1).set({ online: false });
    await rig.clock.advance(5000);
    rig.line.faults.often(1, { kind: "delay", ms: 200 }, dcon ? /^.01/ : /^01/);
    rig.sim(1).set({ online: true });
    await rig.clock.advance(20_000);
    assert.equal(polls.at(-1), 1);
  });

  it("is named in the advice when two go silent and the polls slow down", async () => {
    const rig = await start(3);
    const warnings: string[] = [];
    logChanges({ warn: (text) => warnings.push(text), log: () => undefined, translations: {} } as unknown as BusNode, rig.network);
    for (const address of [1, 2, 3]) rig.poll(address, 200);
    const stop = repeat(rig, 500, () => endOf(readDigital(rig.module(3, protocol.model, "background"))));
    await rig.clock.advance(5000);
    for (const address of [1, 2]) rig.sim(address).set({ online: false });
    rig.poll(3, 10);
    await rig.clock.advance(10_000);
    stop();
    const advice = warnings.filter((text) => /slowed down/.test(text));
    assert.equal(advice.length, 1, warnings.join("\n"));
    assert.match(advice[0], /do not answer: \D+ 1 \(01h\), \D+ 2 \(02h\)\./);
    assert.doesNotMatch(advice[0], /baud/);
  });
});

describe("many dead modules, each owed a switch-off and written once a second", () => {
  for (const [count, limitMs] of [
    [1, 10_000],
    [5, 10_000],
    [16, 32_000],
  ]) {
    it(`have an output off within ${limitMs / 1000} s of its module's return, if there are ${count}`, async () => {
      for (const afterMs of [30_000, 31_300, 33_900, 37_700, 44_100]) {
        const dead = range(count).map((index) => 10 + index);
        const rig = new Rig({ 2: "7060", ...Object.fromEntries(dead.map((address) => [address, "7060"])) });
        await owe(rig, dead, "7060", 1);
        new HealthyFlow(rig, 2, "7060");
        for (const address of dead) repeat(rig, 1000, () => endOf(writeDigital(rig.module(address, "7060"), channel(1), false)));
        await rig.clock.advance(afterMs);
        assert.ok(anyOn(rig, [10]));
        rig.sim(10).set({ online: true });
        await rig.clock.advance(limitMs);
        assert.equal(anyOn(rig, [10]), false, `on its return after ${afterMs} ms`);
      }
    });
  }
});

describe("a dead module, among other kinds of work", () => {
  async function cabinet() {
    const rig = new Rig({ 1: "7060", 2: "7060", 3: "7024" });
    const flow = new HealthyFlow(rig, 2, "7060");
    await rig.run(writeDigital(rig.module(1), channel(0), false));
    rig.sim(1).set({ online: false });
    return { rig, flow };
  }
  const write = (rig: Rig) => endOf(writeDigital(rig.module(1), channel(0), true));

  it("costs little when it is sent raw commands, whose late replies could pass for any other", async () => {
    const { rig, flow } = await cabinet();
    repeat(rig, 1000, () => endOf(sendRaw(rig.network.modules, { closed: false }, "$016")));
    await rig.clock.advance(65_000);
    assertCarriesOn(flow, 5000);
  });

  it("does not hold up a healthy one's polls by making its raw commands wait", async () => {
    const { rig, flow } = await cabinet();
    const ends: string[] = [];
    repeat(rig, 250, () => write(rig));
    repeat(rig, 1000, async () => ends.push(await endOf(sendRaw(rig.network.modules, { closed: false }, "$026"))));
    await rig.clock.advance(65_000);
    assert.ok(flow.figuresSince(5000).share >= 0.9, JSON.stringify(flow.figuresSince(5000)));
    assert.deepEqual([[...new Set(ends)], flow.errors], [["done"], []]);
  });

  it("does not delay an analog write, which cannot be read back", async () => {
    const { rig } = await cabinet();
    repeat(rig, 250, () => write(rig));
    await rig.clock.advance(5000);
    for (const value of range(20)) {
      const done = writeAnalog(rig.module(3, "7024"), channel(0), value / 4);
      await rig.clock.advance(700);
      assert.equal(rig.sim(3).analogOutputs[0], value / 4);
      await rig.run(done);
    }
  });

  it("never has its late acknowledgement taken for that of a healthy one's write, which was lost", async () => {
    const rig = new Rig({ 1: "7060", 2: "7060" }, { retries: 0 });
    for (const address of [1, 2]) await rig.run(writeDigital(rig.module(address), channel(0), false));
    rig.line.faults.once({ kind: "delay", ms: 600 }, "#011001");
    rig.line.faults.often(1, { kind: "lose-request" }, "#021001");
    assert.equal(await rig.run(write(rig)), "TIMEOUT");
    await rig.fails(writeDigital(rig.module(2), channel(0), true), "TIMEOUT");
    assert.ok(rig.sent().includes("@02"), "the write was read back");
  });

  it("does not stretch a healthy one's pulse when it owes an acknowledgement, and another a reading", async () => {
    const rig = new Rig({ 1: "7060", 2: "7060", 3: "7060" });
    for (const address of [1, 2, 3]) await rig.run(writeDigital(rig.module(address), channel(0), false));
    for (const address of [1, 3]) rig.sim(address).set({ online: false });
    const edges: number[] = [];
    rig.line.observe((event) => event.kind === "outputs" && edges.push(event.atMs));
    for (let count = 0; count < 3; count++) await rig.run(write(rig));
    await rig.clock.advance(10_000);
    rig.sent();
    void write(rig);
    while (!rig.sent().includes("#011001")) await rig.clock.advance(5);
    await rig.run(readDigital(rig.module(2)));
    void endOf(readDigital(rig.module(3)));
    await rig.clock.advance(200);
    await rig.run(writeDigital(rig.module(2), channel(0), true, { lengthMs: 100 }));
    await rig.clock.advance(2000);
    const sent = rig.sent();
    assert.ok(sent.includes("@03") && sent.includes("$026"), `it was not read back in the other way: ${sent}`);
    assert.ok(edges.length === 2 && edges[1] - edges[0] <= 700, String(edges));
  });

  it("does not stretch a healthy one's pulse by a raw command that waits for its late reply", async () => {
    const { rig } = await cabinet();
    const edges: number[] = [];
    rig.line.observe((event) => event.kind === "outputs" && event.outputs[3] !== (edges.length % 2 === 1) && edges.push(event.atMs));
    repeat(rig, 1000, () => write(rig));
    for (let count = 0; count < 40; count++) {
      await rig.clock.advance(1370);
      await rig.run(writeDigital(rig.module(2), channel(3), true, { lengthMs: 100 }));
      await rig.run(sendRaw(rig.network.modules, { closed: false }, "$026"));
    }
    const lengths = edges.flatMap((at, index) => (index % 2 === 1 ? at - edges[index - 1] : []));
    assert.ok(lengths.length >= 39 && Math.max(...lengths) <= 700, String(lengths.map(Math.round)));
  });

  for (const timeoutMs of [300, 1000]) {
    it(`is switched off within 10 s of its return while raw commands wait for its late replies, with a timeout of ${timeoutMs} ms`, async () => {
      for (const afterMs of [40_000, 47_000, 54_000]) {
        const rig = new Rig({ 1: "7060", 2: "7060", 3: "7060", 4: "7060" }, { timeoutMs });
        await owe(rig, [1, 3, 4], "7060", 1);
        repeat(rig, 1000, () => endOf(sendRaw(rig.network.modules, { closed: false }, "$026")));
        await rig.clock.advance(afterMs);
        assert.ok(anyOn(rig, [1]));
        rig.sim(1).set({ online: true });
        await rig.clock.advance(10_000);
        assert.equal(anyOn(rig, [1]), false);
      }
    });
  }

  it("does not keep out others' requests with a flood of its own", async () => {
    const { rig } = await cabinet();
    for (let count = 0; count < 3; count++) await rig.run(write(rig));
    const flood = range(1500).map(() => endOf(writeDigital(rig.module(1), channel(0), "toggle")));
    await rig.run(writeDigital(rig.module(2), channel(1), true));
    assert.deepEqual([...new Set(await rig.run(Promise.all(flood)))].sort(), ["EXPIRED", "TIMEOUT"]);
  });
});
