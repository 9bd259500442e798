import assert from "node:assert/strict";
import { scan } from "../../src/features/scan";
import { operateWatchdog, Watchdog } from "../../src/features/watchdog/watchdog";
import { onEveryLine, PROTOCOLS } from "./matrix";

const range = (count: number) => Array.from({ length: count }, (_, index) => index + 1);
const gaps = (times: number[]) => times.slice(1).map((time, index) => time - times[index]);

onEveryLine("load", (start, protocol) => {
  it("keeps the others' polls and gives them no error when modules die", async () => {
    const rig = await start(16, { timeoutMs: 200 });
    const polls = range(16).map((address) => rig.poll(address, protocol === PROTOCOLS.DCON ? 500 : 600));
    for (const address of [2, 6, 10, 14]) rig.sim(address).set({ online: false });
    await rig.clock.advance(10_000);
    const healthy = polls.filter((_, index) => index % 4 !== 1);
    assert.deepEqual(
      healthy.flat().filter((result) => typeof result === "string"),
      [],
    );
    healthy.forEach((results) => results.splice(0));
    await rig.clock.advance(15_000);
    const ticks = 15_000 / (protocol === PROTOCOLS.DCON ? 500 : 600);
    assert.ok(healthy.flat().filter(Number.isInteger).length >= 0.95 * 12 * ticks, `${healthy.flat().length} polls`);
    assert.equal(rig.opens(), 1);
  });

  it("probes a dead module with back-off, never more than 10 s apart, and finds it again", async () => {
    const rig = await start();
    rig.poll(1, 1000);
    const results = rig.poll(2, 1000);
    rig.sim(2).set({ online: false });
    await rig.clock.advance(5000);
    assert.equal(results.at(-1), "OFFLINE");
    rig.sent();
    await rig.clock.advance(60_000);
    const spacing = gaps(rig.requests.filter(({ text }) => /^.?02/.test(text)).map(({ atMs }) => atMs));
    assert.ok(Math.max(...spacing) <= 10_000 && spacing.at(-1)! > 5000, String(spacing));
    rig.sim(2).set({ online: true });
    await rig.clock.advance(11_000);
    assert.equal(results.at(-1), 2);
  });

  it("still tries a write to a module that is offline", async () => {
    const rig = await start();
    await rig.run(rig.write(2, 0, false));
    rig.poll(1, 500);
    rig.poll(2, 500);
    rig.sim(2).set({ online: false });
    await rig.clock.advance(20_000);
    rig.sent();
    await rig.fails(rig.write(2, 0, true), "TIMEOUT");
    assert.equal(rig.sent().filter((text) => protocol.write.test(text)).length, 1);
    rig.sim(2).set({ online: true });
    await rig.run(rig.write(2, 1, true));
    assert.deepEqual(rig.sim(2).outputs, [false, true, false, false]);
  });

  it("shares an overloaded line fairly, with no backlog, and says so until it is over", async () => {
    const rig = await start(8);
    const said: boolean[] = [];
    rig.bus.on("overload", (overloaded) => said.push(overloaded));
    const counts = range(8).map(() => 0);
    const stops = range(8).map((address) => rig.bus.poll(10, () => rig.read(address, "poll").then(() => void counts[address - 1]++)));
    await rig.clock.advance(8000);
    assert.ok(Math.max(...counts) - Math.min(...counts) <= 1, String(counts));
    assert.ok(rig.bus.statistics.load > 0.95);
    stops.forEach((stop) => stop());
    rig.sent();
    await rig.clock.advance(1000);
    assert.ok(rig.sent().length <= 8);
    rig.poll(1, 1000);
    await rig.clock.advance(6000);
    assert.deepEqual(said, [true, false]);
  });

  it("serves eight polls of one module with one exchange an interval, whenever each began", async () => {
    const rig = await start();
    const polls = [];
    for (let count = 0; count < 8; count++) {
      polls.push(rig.poll(1, 200));
      await rig.clock.advance(37);
    }
    await rig.clock.advance(1000 - rig.clock.now() - 1);
    polls.forEach((results) => results.splice(0));
    rig.sent();
    await rig.clock.advance(2000);
    assert.equal(rig.sent().length, 10);
    assert.deepEqual(
      polls.map((results) => results.length),
      Array(8).fill(10),
    );
  });

  it("lets a read that is asked after a write see it, even among a flood of writes and earlier reads", async () => {
    const rig = await start();
    const early = rig.state(1);
    const flood = range(20).map((count) => rig.write(2, 0, count % 2));
    const write = rig.write(1, 3, true);
    const [late] = await rig.run(Promise.all([rig.state(1), early, write, ...flood]));
    assert.equal(late.outputs[3], true);
  });

  it("sends a write as the next frame among polls", async () => {
    const rig = await start(8);
    await rig.run(rig.write(1, 0, false));
    range(8).forEach((address) => rig.poll(address, 10));
    for (let count = 0; count < 10; count++) {
      await rig.clock.advance(53);
      const askedAt = rig.clock.now();
      rig.sent();
      await rig.run(rig.write(1, 0, true));
      // A poll that is waiting out the Modbus silence has the line already.
      const before = rig.requests.filter(({ startMs }) => startMs > askedAt).findIndex(({ text }) => protocol.write.test(text));
      assert.equal(before, 0, rig.sent().join());
    }
  });

  it("keeps writes in order, and a flood of them does not starve the polls", async () => {
    const rig = await start();
    const polls = rig.poll(1, 100);
    const seen: boolean[][] = [];
    rig.line.observe((event) => event.kind === "outputs" && seen.push([...event.outputs]));
    const wanted = range(120).map((count) => [count % 4, Math.floor((count - 1) / 4) % 2 === 0] as const);
    await rig.run(Promise.all(wanted.map(([index, on]) => rig.write(1, index, on))));
    assert.deepEqual(
      seen.map((outputs, at) => outputs[wanted[at][0]]),
      wanted.map(([, on]) => on),
    );
    assert.ok(polls.length >= 0.7 * (rig.clock.now() / 100), `${polls.length} polls in ${rig.clock.now()} ms`);
  });

  it("feeds the watchdog in time through overload, a scan and dead modules", async () => {
    const rig = await start(6, {}, { 40: "7050" });
    rig
      .module(40)
      .module.part(Watchdog)
      .keep({ tripAfterMs: 700, heartbeat: false, autoReset: false, tripped: () => undefined }, rig.network.feeder);
    assert.equal((await rig.run(operateWatchdog(rig.module(40), "status", 700))).value.enabled, true);
    range(6).forEach((address) => rig.poll(address, 10));
    [2, 3, 4].forEach((address) => rig.sim(address).set({ online: false }));
    const scanner = { closed: false };
    const scanning = scan(
      rig.network,
      scanner,
      { from: 0, to: 255, protocols: ["dcon"], timeoutMs: 50, deep: false },
      () => undefined,
    ).catch((error) => error.code);
    const writes = range(30).map(() => rig.write(2, 0, true).catch(() => undefined));
    await rig.clock.advance(15_000);
    rig.bus.dismiss(scanner);
    assert.equal((await rig.run(Promise.all([scanning, ...writes])))[0], "CLOSED");
    assert.equal(rig.sim(40).tripped, false);
  });

  it("refuses a watchdog that the bus's timeout would trip", async () => {
    const rig = await start(1, { timeoutMs: 1000 }, { 40: "7050" });
    const keep = () =>
      rig
        .module(40)
        .module.part(Watchdog)
        .keep({ tripAfterMs: 1500, heartbeat: false, autoReset: false, tripped: () => undefined }, rig.network.feeder);
    assert.throws(keep, { code: "BAD_CONFIG", message: /1500 ms.*timeout of 1000 ms.*Raise tripAfter to 1800/ });
  });

  it("refuses at once all but 1,000 of a flood, and expires what waits too long without sending it", async () => {
    const rig = await start(2, { maxWaitMs: 500 });
    const codes: Record<string, number> = {};
    const count = (code: string) => void (codes[code] = (codes[code] ?? 0) + 1);
    const all = range(5000).map(() =>
      rig.write(1, 0, true).then(
        () => count("done"),
        (error) => count(error.code),
      ),
    );
    await rig.clock.advance(0);
    assert.deepEqual(codes, { QUEUE_FULL: 4000 });
    await rig.run(Promise.all(all));
    assert.equal(codes.done + codes.EXPIRED, 1000);
    await rig.clock.advance(1000);
    assert.equal(rig.sent().filter((text) => protocol.write.test(text)).length, codes.done);
    assert.equal(rig.bus.statistics.waiting, 0);
  });

  it("flips a toggle once when its acknowledgement is lost", async () => {
    const rig = await start();
    rig.line.faults.once({ kind: "lose-reply" }, protocol.write);
    await rig.run(rig.write(1, 0, "toggle"));
    assert.equal(rig.sent().filter((text) => protocol.write.test(text)).length, 2);
    assert.deepEqual(rig.sim(1).outputs, [true, false, false, false]);
  });

  it("sends a pulse's switch-off even if nothing that the module says is heard", async () => {
    const rig = await start();
    await rig.run(rig.write(1, 0, false));
    rig.line.faults.often(1, { kind: "lose-reply" });
    await rig.fails(rig.write(1, 0, true, 100), "TIMEOUT");
    assert.equal(rig.sim(1).outputs[0], true);
    await rig.clock.advance(3000);
    assert.equal(rig.sim(1).outputs[0], false);
  });

  it("keeps statistics for each module", async () => {
    const rig = await start();
    rig.line.faults.once({ kind: "lose-reply" });
    await rig.run(rig.read(1));
    const [{ state, timeouts, checksumErrors, exchanges, roundTripMs }] = rig.bus.statistics.modules;
    assert.deepEqual({ state, timeouts, checksumErrors, exchanges }, { state: "online", timeouts: 1, checksumErrors: 0, exchanges: 3 });
    assert.ok(roundTripMs! > 10 && roundTripMs! < 25, String(roundTripMs));
  });

  if (protocol !== PROTOCOLS.Modbus) return;

  for (const [baudRate, silenceMs] of [
    [9600, 4.01],
    [115200, 1.75],
  ]) {
    it(`never cuts the silence short at ${baudRate} baud, even next to DCON frames`, async () => {
      const rig = await start(3, { baudRate }, { 40: "7050" });
      const frames: { kind: string; startMs: number; atMs: number; text: string }[] = [];
      rig.line.observe((event) => event.kind !== "outputs" && frames.push(event));
      rig
        .module(40)
        .module.part(Watchdog)
        .keep({ tripAfterMs: 900, heartbeat: false, autoReset: false, tripped: () => undefined }, rig.network.feeder);
      range(3).forEach((address) => rig.poll(address, 1));
      rig.bus.poll(100, () =>
        operateWatchdog(rig.module(40, undefined, "poll"), "watch", 900).then(
          () => undefined,
          () => undefined,
        ),
      );
      await rig.clock.advance(1000);
      const rtu = (index: number) => frames[index].text.includes(" ");
      const silences = frames.flatMap((frame, index) =>
        index > 0 && frame.kind === "request" && (rtu(index) || rtu(index - 1)) ? [frame.startMs - frames[index - 1].atMs] : [],
      );
      assert.ok(silences.length > 20 && Math.min(...silences) >= silenceMs - 1e-6, `${Math.min(...silences)} of ${silences.length}`);
    });
  }
});
