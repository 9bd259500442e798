import assert from "node:assert/strict";
import { logChanges } from "../../nodes/bus/log";
import type { BusNode } from "../../nodes/common/runtime/host";
import { grouped, type BusSettings, type Owner } from "../../src/bus";
import { feedBroadcast } from "../../src/dialects/dcon/watchdog";
import { readAnalog } from "../../src/features/analog/read";
import { readCounters } from "../../src/features/counter/counter";
import { readDigital } from "../../src/features/digital/read";
import { writeDigital } from "../../src/features/digital/write";
import type { Handle } from "../../src/modules/handle";
import { channel, Rig } from "../support/rig";

const near = (actual: number, expected: number, tolerance = 0.05) =>
  assert.ok(Math.abs(actual - expected) <= tolerance * expected, `${actual} is not near ${expected}`);
const ownerOf = (id: string): Owner => ({ closed: false, user: { id, name: null, type: "dcon-test", path: ["tab", id] } });
const digital = (handle: Handle) => readDigital(handle);
const analog = (handle: Handle) => readAnalog(handle, channel("all"));

class Plant extends Rig {
  constructor(settings: Partial<BusSettings> = {}) {
    super({ 1: "LM-7060", 2: "LM-7018", 3: "LM-7060" }, settings);
  }

  /** Gives the way to delete the node. */
  poll(id: string, address: number, intervalMs: number, read: (handle: Handle) => Promise<unknown> = digital) {
    const owner = ownerOf(id);
    const run = () => read(this.module(address, undefined, "poll", owner)).then(nothing, nothing);
    const stop = this.bus.poll(intervalMs, run, owner);
    return () => (this.bus.dismiss(owner), stop());
  }

  user(id: string) {
    return this.bus.statistics.users.find((user) => (user.id ?? user.type) === id)!;
  }

  /** By the clock, once the module is known. */
  async timeOf(address: number, read: (handle: Handle) => Promise<unknown>) {
    await this.run(read(this.module(address)));
    const startedAt = this.clock.now();
    await this.run(read(this.module(address)));
    return this.clock.now() - startedAt;
  }
}
const nothing = () => undefined;

describe("who uses the line", () => {
  let plant: Plant, digitalMs: number, analogMs: number;
  beforeEach(async () => {
    plant = new Plant();
    [digitalMs, analogMs] = [await plant.timeOf(1, digital), await plant.timeOf(2, analog)];
  });

  it("gives each node what it wants while there is room", async () => {
    plant.poll("door", 1, 100);
    plant.poll("oven", 2, 200, analog);
    await plant.clock.advance(30_000);
    for (const key of ["share", "wanted"] as const) {
      near(plant.user("door")[key], digitalMs / 100);
      near(plant.user("oven")[key], analogMs / 200);
    }
  });

  it("ranks by what nodes want on an overloaded line, where the one that gets most is another", async () => {
    plant.poll("oven", 2, 70, analog);
    plant.poll("door", 1, 5);
    await plant.clock.advance(30_000);
    const { overloaded, users } = plant.bus.statistics;
    const [door, oven] = users;
    assert.deepEqual([overloaded, door.id, door.interval, oven.id], [true, "door", 5, "oven"]);
    near(door.wanted, digitalMs / 5);
    near(oven.wanted, analogMs / 70);
    assert.ok(oven.share > 2 * door.share);
    near(door.share + oven.share, 1, 0.02);
  });

  it("splits a shared read among the fastest of its nodes, and ranks those as one", async () => {
    for (let count = 0; count < 10; count++) plant.poll(`oven ${count}`, 2, 50, analog);
    plant.poll("logger", 2, 1000, analog);
    plant.poll("door", 1, 20);
    await plant.clock.advance(30_000);
    near(plant.user("oven 3").wanted, analogMs / 50 / 10);
    assert.deepEqual([plant.user("oven 3").sharesReadsOf, plant.user("door").sharesReadsOf], [{ protocol: "dcon", address: 2 }, null]);
    const { users } = plant.bus.statistics;
    const [ovens, door, logger] = grouped(users);
    assert.deepEqual([users[0].id, ovens.users.length, door.users[0].id, logger.users[0].id], ["door", 10, "door", "logger"]);
    near(ovens.wanted, analogMs / 50);
    assert.ok(logger.wanted < analogMs / 1000 / 2, String(logger.wanted));
  });

  it("puts the channels that only a slower node wants down to that node", async () => {
    const counters = (which: number | "all") => (handle: Handle) => readCounters(handle, channel(which));
    plant.poll("one", 1, 30, counters(0));
    plant.poll("all", 1, 40, counters("all"));
    await plant.clock.advance(30_000);
    const { overloaded, users } = plant.bus.statistics;
    assert.deepEqual([overloaded, users[0].id, users[0].sharesReadsOf], [true, "all", null]);
    near(users[0].share + users[1].share, 1, 0.02);
  });

  it("puts a timeout and its quiet down to the node that met it, and probes to the bus", async () => {
    plant.poll("door", 1, 100);
    await plant.run(digital(plant.module(3)));
    await plant.clock.advance(10_000);
    plant.sim(3).set({ online: false });
    plant.poll("dead", 3, 60_000);
    await plant.clock.advance(1500);
    // Two tries, each of a timeout and half as long again.
    near(plant.user("dead").wanted * 60_000, 2 * 1.5 * 300, 0.1);
    // The other pays only for its own fences.
    assert.ok(plant.user("door").wanted < (2 * digitalMs) / 100);
    plant.poll("dead too", 3, 1000);
    await plant.clock.advance(60_000);
    assert.ok(plant.user("probes").share > 0.001 && plant.user("dead too").wanted < 0.001);
  });

  it("counts the messages that expire among what a node wants", async () => {
    const owner = ownerOf("flood");
    const ask = () =>
      void plant
        .module(2, undefined, "message", owner)
        .run("read", () => (turn) => turn.configuration(0))
        .catch(nothing);
    const eachMs = await plant.timeOf(2, (handle) => handle.run("read", () => (turn) => turn.configuration(0)));
    for (let count = 0; count < 3000; count++) await (ask(), plant.clock.advance(eachMs / 3));
    const { share, wanted, interval } = plant.user("flood");
    near(share, 1);
    near(wanted, 3);
    assert.equal(interval, null);
  });

  it("does not take a message that awaits its retry for many that expired", async () => {
    const owner = ownerOf("button");
    const ask = () => digital(plant.module(3, undefined, "message", owner));
    await plant.run(ask());
    await plant.clock.advance(20_000);
    plant.sim(3).set({ online: false });
    ask().catch(nothing);
    await plant.clock.advance(500);
    const { share, wanted } = plant.user("button");
    assert.ok(share > 0.05);
    near(wanted, share);
  });

  it("puts the watchdogs' feeds down to the bus, though a feed's job ends before its bytes have left", async () => {
    plant.network.feeder.join({ tripAfterMs: 1500, heartbeat: false });
    plant.poll("door", 1, 5);
    await plant.clock.advance(30_000);
    near(plant.user("watchdog-feeds").share, (plant.bus.timing.wireMs(4) + feedBroadcast(false).quietMs) / 500, 0.1);
  });

  it("does so too for a feed that goes between the frames of a node's turn", async () => {
    plant.network.feeder.join({ tripAfterMs: 1500, heartbeat: false });
    plant.poll("meter", 1, 5, (handle) => readCounters(handle, channel("all")));
    await plant.clock.advance(30_000);
    const feeds = plant.user("watchdog-feeds");
    near(feeds.share, (plant.bus.timing.wireMs(4) + feedBroadcast(false).quietMs) / 500, 0.1);
    near(feeds.wanted, feeds.share, 0.15);
    near(feeds.share + plant.user("meter").share, 1, 0.02);
  });

  it("remembers what a seldom poll takes", async () => {
    plant.poll("daily", 2, 86_400_000, analog);
    await plant.clock.advance(80_000_000);
    near(plant.user("daily").wanted * 86_400_000, analogMs);
  });

  it("forgets a node that is deleted in mid-exchange, and one whose last message is long past", async () => {
    const remove = plant.poll("oven", 2, 10, analog);
    await plant.run(digital(plant.module(1, undefined, "message", ownerOf("button"))));
    await plant.clock.advance(1000);
    remove();
    await plant.clock.advance(1000);
    const ids = () => plant.bus.statistics.users.map(({ id }) => id);
    assert.deepEqual(ids(), ["button"]);
    await plant.clock.advance(60_000);
    assert.deepEqual(ids(), []);
  });
});

describe("an overload", () => {
  function watch(settings?: Partial<BusSettings>) {
    const plant = new Plant(settings);
    const said: boolean[] = [];
    plant.bus.on("overload", (overloaded) => said.push(overloaded));
    const owner = ownerOf("inject");
    const write = (address = 1) =>
      void writeDigital(plant.module(address, undefined, "message", owner), channel(0), "toggle").catch(nothing);
    const writeEvery = async (intervalMs: number, forMs: number, address?: number) => {
      for (let ms = 0; ms < forMs; ms += intervalMs) await (write(address), plant.clock.advance(intervalMs));
    };
    return { plant, said, write, writeEvery };
  }

  for (const [fate, maxWaitMs] of [
    ["expire", 5000],
    ["find the queue full", 3_600_000],
  ] as const) {
    it(`is told once while messages ${fate}, names their node, and ends after them`, async () => {
      const { plant, said, writeEvery } = watch({ maxWaitMs });
      const warnings: string[] = [];
      logChanges({ warn: (text: string) => warnings.push(text), log: nothing, translations: {} } as unknown as BusNode, plant.network);
      await writeEvery(5, 20_000);
      assert.deepEqual([said, plant.bus.statistics.users[0].id], [[true], "inject"]);
      assert.match(warnings.join("\n"), /^The bus is overloaded: messages .* most of the line: dcon-test inject \d{3} %$/);
      await plant.clock.advance(30_000);
      assert.deepEqual(said, [true, false]);
    });
  }

  it("is not told for a burst that is served in time, or for writes that pile up for a silent module", async () => {
    const { plant, said, write, writeEvery } = watch({ maxWaitMs: 10_000 });
    for (let count = 0; count < 300; count++) write();
    await plant.clock.advance(5500);
    assert.ok(plant.bus.statistics.load > 0.9);
    await plant.clock.advance(10_000);
    await writeEvery(100, 100, 3);
    plant.sim(3).set({ online: false });
    await writeEvery(20, 40_000, 3);
    assert.deepEqual(said, []);
  });

  it("ends when the last node that polls is deleted", async () => {
    const { plant, said } = watch();
    const remove = plant.poll("door", 1, 5);
    await plant.clock.advance(10_000);
    remove();
    await plant.clock.advance(10_000);
    assert.deepEqual(said, [true, false]);
  });

  it("lasts through a poll that alone takes many seconds", async () => {
    const { plant, said } = watch();
    plant.poll("logger", 2, 7000, async (handle) => {
      for (let count = 0; count < 120; count++) await analog(handle);
    });
    await plant.clock.advance(60_000);
    assert.deepEqual(said, [true]);
  });

  it("is not told to be over by a bus that has closed", async () => {
    const { plant, said, writeEvery } = watch();
    await writeEvery(5, 10_000);
    await plant.run(plant.network.close());
    await plant.clock.advance(30_000);
    assert.deepEqual(said, [true]);
  });
});
