import assert from "node:assert/strict";
import { toMask } from "../../src/protocol/bits";
import type { TcpEnd } from "../support/far-ends";
import { onEveryLine } from "./matrix";

onEveryLine("link", (start, protocol, link) => {
  for (const [moment, afterMs] of [
    ["idle", undefined],
    ["in mid-request", 2],
    ["in mid-reply", 60],
  ] as const) {
    it(`fails waiting requests once when unplugged ${moment}, and is back within 3 s of the return`, async () => {
      const rig = await start();
      rig.line.faults.once({ kind: "fragment", gapMs: 20 });
      const codes = Promise.all((afterMs === undefined ? [] : [rig.read(1), rig.read(2)]).map((read) => read.catch((error) => error.code)));
      await rig.clock.advance(afterMs ?? 0);
      rig.unplug();
      assert.deepEqual(await rig.run(codes), afterMs === undefined ? [] : ["NOT_CONNECTED", "NOT_CONNECTED"]);
      await rig.clock.advance(5000);
      await rig.fails(rig.read(1), "NOT_CONNECTED");
      assert.equal(rig.clock.pending, 1, "only the timer for the next attempt runs meanwhile");
      await rig.far.plugIn();
      await rig.clock.advance(3000);
      assert.equal(await rig.run(rig.read(2)), 2);
    });
  }

  it("connects by itself to an adapter that was absent at start", async () => {
    const rig = await start(2, {}, {}, true);
    await rig.fails(rig.read(1), "NOT_CONNECTED", link === "serial" ? /adapter.*plugged in/ : /127\.0\.0\.1.*ECONNREFUSED/);
    await rig.far.plugIn();
    await rig.clock.advance(3000);
    assert.equal(await rig.run(rig.read(1)), 1);
  });

  it("never sends later a write that was waiting when the link dropped", async () => {
    const rig = await start();
    rig.line.faults.once({ kind: "lose-reply" });
    const blocker = rig.read(2).catch(() => undefined);
    await rig.clock.advance(50);
    const write = rig.write(1, 0, true).catch((error) => error.code);
    await rig.clock.advance(50);
    rig.unplug();
    assert.deepEqual(await rig.run(Promise.all([blocker, write])), [undefined, "NOT_CONNECTED"]);
    await rig.far.plugIn();
    await rig.clock.advance(10_000);
    assert.equal(rig.bus.link.kind, "up");
    assert.deepEqual(
      rig.sent().filter((text) => protocol.write.test(text)),
      [],
    );
  });

  it("switches a pulse off after a reconnect, however long that took", async () => {
    const rig = await start();
    await rig.run(rig.write(1, 2, true, 500));
    rig.unplug();
    await rig.clock.advance(60_000);
    assert.equal(toMask(rig.sim(1).outputs), 4);
    await rig.far.plugIn();
    await rig.clock.advance(3000);
    assert.equal(toMask(rig.sim(1).outputs), 0);
  });

  it("switches a pulse off before the port closes", async () => {
    const rig = await start();
    await rig.run(rig.write(1, 2, true, 60_000));
    const { switchOffs } = await rig.run(rig.network.close());
    assert.equal(toMask(rig.sim(1).outputs), 0);
    assert.deepEqual(switchOffs, []);
  });

  for (const timeoutMs of [300, 1000, 3000]) {
    it(`switches every pulse off in a close that comes just as a reply is lost, with a timeout of ${timeoutMs} ms`, async () => {
      const rig = await start(2, { timeoutMs });
      for (const index of [0, 1, 2, 3]) await rig.run(rig.write(1, index, true, 60_000));
      rig.line.faults.once({ kind: "lose-reply" });
      void rig.read(1).catch(() => undefined);
      await rig.clock.advance(30);
      assert.ok((await rig.redeploy()) < 2000);
      assert.equal(toMask(rig.sim(1).outputs), 0);
    });
  }

  it("switches every pulse off in a close, on a module that takes 450 ms to answer", async () => {
    const rig = await start(2, { timeoutMs: 1000 });
    rig.line.faults.often(1, { kind: "delay", ms: 450 });
    for (const index of [0, 1, 2, 3]) await rig.run(rig.write(1, index, true, 60_000));
    void rig.read(1).catch(() => undefined);
    await rig.clock.advance(10);
    assert.deepEqual([(await rig.run(rig.network.close())).switchOffs, toMask(rig.sim(1).outputs)], [[], 0]);
  });

  it("switches off a pulse whose switch-on was still unacknowledged at the stop", async () => {
    const rig = await start();
    rig.line.faults.once({ kind: "lose-reply" }, protocol.write);
    const write = rig.write(1, 2, true, 60_000).catch((error) => error.code);
    await rig.clock.advance(100);
    assert.equal(toMask(rig.sim(1).outputs), 4);
    await rig.run(rig.network.close());
    assert.deepEqual([await write, toMask(rig.sim(1).outputs)], ["CLOSED", 0]);
  });

  it("does not reconnect while one module still answers", async () => {
    const rig = await start();
    const alive = rig.poll(1, 500);
    rig.poll(2, 500);
    rig.sim(2).set({ online: false });
    await rig.clock.advance(40_000);
    assert.equal(rig.opens(), 1);
    assert.deepEqual([...new Set(alive)], [1]);
  });

  it("does not reconnect while a module that nobody polls would still answer", async () => {
    const rig = await start();
    await rig.run(rig.write(1, 0, true));
    rig.poll(2, 500);
    rig.sim(2).set({ online: false });
    await rig.clock.advance(40_000);
    assert.equal(rig.opens(), 1);
  });

  if (link !== "tcp") return;

  it("reconnects to a peer that has gone silent without closing", async () => {
    const rig = await start();
    const polls = [rig.poll(1, 500), rig.poll(2, 500)];
    await rig.clock.advance(2000);
    (rig.far as TcpEnd).freeze();
    await rig.clock.advance(10_000);
    assert.equal(rig.opens(), 2);
    assert.deepEqual(
      polls.map((results) => results.at(-1)),
      [1, 2],
    );
  });
});
