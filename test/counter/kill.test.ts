import assert from "node:assert/strict";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { readResetStatus } from "../../src/features/setup/service";
import { useCounterHosts, type CounterHost } from "./counter-host";

const marks = (host: CounterHost) => join(host.userDir, ".dcon-counters");
const markOf = (host: CounterHost) => readFileSync(join(marks(host), "meter.json"), "utf8");

/** Leaves what a release without marks would have left. */
function asReleased(host: CounterHost) {
  delete (host.store.disk.meter as { cleanStop?: unknown }).cleanStop;
  rmSync(marks(host), { recursive: true });
}

/** Each way in which a run can begin. The store has flushed nothing of that run when the test goes on. */
const BEGINNINGS: Record<string, (host: CounterHost) => Promise<unknown>> = {
  "in a long run": async () => undefined,
  "just after a clean start": (host) => host.restart(),
  "just after a start on a release's totals": (host) => host.restart(() => asReleased(host)),
  "just after a deploy of the node": (host) => host.deploy("nodes").then(() => host.store.flush()),
  "just after a full deploy, with a flush between its stop and its start": async (host) => {
    await host.stopNode();
    host.store.flush();
    await host.driver.redeploy();
    host.startNode();
  },
};

describe("a counter's total through a kill", () => {
  const open = useCounterHosts();

  for (const [when, begin] of Object.entries(BEGINNINGS)) {
    for (const model of ["LM-7060", "M-7060", "I-7011"]) {
      it(`gains nothing from a clear of a ${model} at 40,000 ${when}`, async () => {
        const host = await open(model, 40_000);
        await begin(host);
        await host.clear();
        host.pulse(10);
        await host.kill();
        assert.equal(await host.total(), 40_010);
      });
    }

    it(`gains nothing from a restart whose flag another node has read ${when}`, async () => {
      const host = await open("LM-7060", 40_000);
      await begin(host);
      host.pulse(10, true);
      await host.driver.run(readResetStatus(host.handle));
      await host.kill();
      assert.equal(await host.total(), 40_010);
    });

    it(`gains nothing from a raw clear ${when}`, async () => {
      const host = await open("LM-7060", 40_000);
      await begin(host);
      await host.raw("$01C0");
      host.pulse(10);
      await host.kill();
      assert.equal(await host.total(), 40_010);
    });
  }

  it("gains nothing from a clear of a 7012 near the end of its range", async () => {
    const host = await open("I-7012", 65_500);
    await host.clear();
    host.pulse(10);
    await host.kill();
    assert.equal(await host.total(), 65_510);
  });

  for (const model of ["I-7080", "ADAM-4080"]) {
    it(`gains nothing from a clear of a ${model} and the overflow flag of a later wrap`, async () => {
      const host = await open(model, 40_000);
      host.rig.sim(1).set({ maximum: [99_999] });
      await host.clear();
      host.pulse(100_010);
      await host.kill();
      assert.equal(await host.total(), 40_010);
    });
  }

  it("recovers the pulses since the last flush from the module's count", async () => {
    const host = await open("LM-7060", 40_000);
    host.pulse(25);
    await host.read();
    await host.kill();
    assert.equal(await host.total(), 40_025);
    host.pulse(30_000);
    assert.equal(await host.total(), 70_025, "and takes rollovers again");
  });

  it("gains nothing from another module that was moved to the address", async () => {
    const host = await open("LM-7060", 12, { 2: "LM-7060" });
    const [old, spare] = [host.rig.sim(1), host.rig.sim(2)];
    spare.set({ pulses: [50_000] });
    await host.raw("$025");
    old.set({ online: false });
    await host.raw("%0201400601");
    await host.kill();
    assert.equal(await host.total(), 12);
    spare.set({ pulses: [3] });
    assert.equal(await host.total(), 15);
  });

  it("stays as it was set", async () => {
    const host = await open("LM-7060", 40_000);
    await host.setTotal(5);
    host.pulse(10);
    await host.kill();
    await host.kill();
    assert.equal(await host.total(), 15);
  });

  it("is not put back to what was set once the store has something newer", async () => {
    const host = await open("LM-7060", 40_000);
    await host.setTotal(5);
    host.pulse(100);
    await host.clear();
    host.store.flush();
    await host.kill();
    assert.equal(await host.total(), 105);
  });

  it("starts anew if it was deleted, whatever was set before", async () => {
    const host = await open("LM-7060", 40_000);
    await host.setTotal(5);
    await host.restart(() => (host.store.disk = {}));
    assert.equal(await host.total(), 40_000);
    host.store.flush();
    await host.kill();
    assert.equal(await host.total(), 40_000);
  });
});

describe("a counter's total through a clean stop", () => {
  const open = useCounterHosts();
  const STOPS: Record<string, (host: CounterHost) => Promise<unknown>> = {
    "a restart": (host) => host.restart(),
    "a restart on a release's totals": (host) => host.restart(() => asReleased(host)),
    "two restarts": (host) => host.restart().then(() => host.rig.clock.advance(0).then(() => host.restart())),
    "a deploy of the node": (host) => host.deploy("nodes"),
    "a full deploy": (host) => host.deploy("full"),
  };

  for (const [name, stop] of Object.entries(STOPS)) {
    it(`runs on through a rollover during ${name}`, async () => {
      const host = await open("LM-7060", 65_000);
      await stop(host);
      host.pulse(1000);
      assert.deepEqual([await host.total(), host.warnings], [66_000, []]);
    });

    it(`counts a restart once, whose flag went unanswered before ${name}`, async () => {
      const host = await open("LM-7060", 1000);
      host.pulse(50, true);
      host.rig.line.faults.once({ kind: "lose-request" }, "$015");
      assert.equal(await host.total(), 1050);
      await stop(host);
      assert.equal(await host.total(), 1050);
    });
  }

  for (const then of ["full deploy", "restart"]) {
    it(`gains nothing from another node's clear between its own stop and a ${then}`, async () => {
      const host = await open("LM-7060", 40_000);
      host.startNode("other");
      await host.stopNode();
      await host.clear("other");
      host.pulse(10);
      await (then === "restart" ? host.restart() : host.driver.redeploy().then(() => host.startNode()));
      assert.equal(await host.total(), 40_010);
    });
  }

  it("gains nothing from a module that was moved to the address between its own stop and a restart", async () => {
    const host = await open("LM-7060", 12, { 2: "LM-7060" });
    host.rig.sim(2).set({ pulses: [50_000] });
    host.rig.sim(1).set({ online: false });
    await host.stopNode();
    await host.raw("%0201400601");
    await host.restart();
    assert.equal(await host.total(), 12);
  });

  it("gains nothing when a raw command reads a flag that the node had given up asking for", async () => {
    const host = await open("I-7011", 0);
    host.pulse(500, true);
    await host.restart();
    for (let miss = 0; miss < 3; miss++) {
      host.rig.line.faults.once({ kind: "lose-request" }, "$015");
      await host.read();
    }
    assert.equal(await host.total(), 500);
    assert.equal((await host.raw("$015")).reply, "!011");
    assert.equal(await host.total(), 500);
  });
});

describe("the mark of a counter's run", () => {
  const open = useCounterHosts();

  it("is not written for readings, clears or a stop", async () => {
    const host = await open("LM-7060", 1);
    const mark = markOf(host);
    host.pulse(5);
    await host.read();
    await host.clear();
    await host.stopNode();
    assert.deepEqual([markOf(host), readdirSync(marks(host))], [mark, ["meter.json"]]);
  });

  it("is written 20 times in ten minutes, however often the total is set", async () => {
    const host = await open("LM-7060", 1);
    const seen = new Set<string>();
    for (let total = 0; total < 50; total++) await host.setTotal(total).then(() => seen.add(markOf(host)));
    assert.equal(seen.size, 20);
    await host.rig.clock.advance(600_000);
    await host.setTotal(77);
    assert.match(markOf(host), /"total":77/);
  });

  it("is not written for a store in memory", async () => {
    const host = await open("LM-7060", 1);
    host.settings = {
      ...host.settings,
      contextStorage: { default: "ram", file: { module: "localfilesystem" }, ram: { module: "memory" } },
    };
    await host.restart(() => rmSync(marks(host), { recursive: true }));
    assert.deepEqual([await host.total(), readdirSync(host.userDir), host.warnings], [1, [], []]);
  });

  it("goes beside a file store that has a folder of its own", async () => {
    const host = await open("LM-7060", 65_000);
    host.settings = { contextStorage: { file: { module: "localfilesystem", config: { dir: host.userDir } } } };
    await host.restart(() => host.pulse(1000));
    assert.deepEqual([await host.total(), host.warnings], [66_000, []]);
  });

  const DAMAGES: Record<string, (path: string) => void> = { empty: (path) => writeFileSync(path, ""), gone: (path) => rmSync(path) };
  for (const [name, damage] of Object.entries(DAMAGES)) {
    it(`is taken for a kill if it is ${name}`, async () => {
      const host = await open("LM-7060", 40_000);
      await host.restart();
      await host.clear();
      host.pulse(10);
      await host.kill(() => damage(join(marks(host), "meter.json")));
      assert.equal(await host.total(), 40_010);
    });
  }

  const NO_PLACE: Record<string, (host: CounterHost) => object> = {
    "is not set": () => ({ userDir: undefined }),
    "is missing": (host) => ({ userDir: join(host.userDir, "gone") }),
    "cannot be written": (host) => (writeFileSync(join(host.userDir, "file"), ""), { userDir: join(host.userDir, "file") }),
    "is read-only by a setting": () => ({ readOnly: true, contextStorage: { default: { module: "database" } } }),
  };
  for (const [name, settings] of Object.entries(NO_PLACE)) {
    it(`is done without if the user directory ${name}: one warning, and no pulse invented`, async () => {
      const host = await open("LM-7060", 40_000);
      host.settings = { ...host.settings, ...settings(host) };
      await host.restart(() => asReleased(host));
      await host.clear();
      host.pulse(10);
      host.warnings.length = 0;
      await host.kill();
      assert.equal(await host.total(), 40_010);
      host.pulse(65_000);
      await host.read();
      await host.deploy("full");
      host.pulse(1000);
      assert.equal(await host.total(), 106_010, "a rollover in a deploy still counts");
      assert.match(host.warnings.join("\n"), /^The node cannot note on disk that it is running: .*$/);
    });
  }
});
