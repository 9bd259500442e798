import assert from "node:assert/strict";
import { useCounterHosts, type Mishap, type CounterHost } from "./counter-host";

const MISHAPS: Mishap[] = ["fails", "throws", "is silent"];
const RECOVERED = "context store works again";

const storedTotal = (host: CounterHost) => (host.store.cache.meter as { modules: { total: number }[][] }).modules[1][0].total;
const codes = (host: CounterHost) => host.caught.map(({ code }) => code);

/** A total that is not the module's count, so that a new start would show. */
async function withHistory(host: CounterHost) {
  await host.clear();
  host.pulse(7);
  await host.read();
  return host;
}

async function timed(host: CounterHost, work: () => Promise<unknown>) {
  const began = host.rig.clock.now();
  await work();
  return host.rig.clock.now() - began;
}

describe("a counter whose context store", () => {
  const open = useCounterHosts();

  for (const mishap of MISHAPS) {
    it(`${mishap} at one read says so, and then goes on from the stored total`, async () => {
      const host = await withHistory(await open("LM-7060", 1000));
      await host.restart(() => host.store.reads.push(mishap));
      await assert.rejects(host.read(), { code: "STORE_FAILED", message: /did not give the totals: (EIO|no answer within 3 s)/ });
      assert.equal(host.status, "STORE_FAILED");
      await host.rig.clock.advance(1000);
      assert.deepEqual([host.status, codes(host), await host.total()], [RECOVERED, ["STORE_FAILED"], 1007]);
    });

    it(`${mishap} at every read neither clears nor overwrites anything, through deploys and a restart`, async () => {
      const host = await withHistory(await open("LM-7060", 1000));
      await host.restart(() => host.store.reads.push(...Array<Mishap>(1000).fill(mishap)));
      const stored = structuredClone(host.store.cache);
      await host.rig.clock.advance(600_000);
      assert.deepEqual(codes(host), ["STORE_FAILED"], "once an outage");
      for (const type of ["nodes", "full"] as const) {
        await assert.rejects(host.clear(), { code: "STORE_FAILED" });
        assert.ok((await timed(host, () => host.deploy(type))) < 100);
      }
      await host.restart(() => (host.store.reads.length = 0));
      assert.deepEqual(host.store.disk, stored);
      const { count, total } = await host.read();
      assert.deepEqual([count, total], [7, 1007]);
    });

    it(`${mishap} at one write says so, and writes again with no further pulse`, async () => {
      const host = await open("LM-7060", 1000);
      host.store.writes.push(mishap);
      host.pulse(5);
      assert.equal(await host.total(), 1005);
      await host.rig.clock.advance(mishap === "is silent" ? 3000 : 1);
      assert.deepEqual([host.status, codes(host), storedTotal(host)], ["STORE_FAILED", ["STORE_FAILED"], 1000]);
      await host.rig.clock.advance(1000);
      assert.deepEqual([host.status, codes(host), storedTotal(host)], [RECOVERED, ["STORE_FAILED"], 1005]);
    });

    for (const type of ["nodes", "full"] as const) {
      it(`${mishap} at every call holds a deploy (${type}) for 3 s at most, and loses no pulse`, async () => {
        const host = await open("LM-7060", 65_000);
        for (const calls of [host.store.reads, host.store.writes]) calls.push(...Array<Mishap>(1000).fill(mishap));
        for (const expected of [65_400, 65_800, 66_200]) {
          assert.ok((await timed(host, () => host.deploy(type))) < 3100);
          host.pulse(400);
          assert.equal(await host.total(), expected);
        }
      });
    }
  }

  it("does a write whose callback it lost after later ones invents no pulses", async () => {
    const host = await open("LM-7060", 40_000);
    host.store.writes.push("late");
    host.pulse(1);
    await host.clear();
    await host.rig.clock.advance(5000);
    host.store.lateWrites[0]();
    host.pulse(10);
    await host.restart();
    assert.equal(await host.total(), 40_011);
  });

  it("is slow to give the totals hears of a clear and of a new total in the meantime", async () => {
    const host = await open("LM-7060", 40_000);
    await host.restart(() => host.store.reads.push("is silent"));
    await host.rig.clock.advance(0);
    host.startNode("other");
    await host.setTotal(500, "other", "all");
    await host.clear("other");
    host.pulse(10);
    await host.rig.clock.advance(5000);
    assert.equal(await host.total(), 510);
  });
});
