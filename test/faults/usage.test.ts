import assert from "node:assert/strict";
import type { Owner } from "../../src/bus/job";
import { grouped } from "../../src/bus/users";
import { feedBroadcast } from "../../src/dialects/dcon/watchdog";
import { readAnalog } from "../../src/features/analog/read";
import { readDigital } from "../../src/features/digital/read";
import type { Handle } from "../../src/modules/handle";
import { channel, Rig } from "../support/rig";

const near = (actual: number, expected: number, tolerance = 0.05) =>
  assert.ok(Math.abs(actual - expected) <= tolerance * expected, `${actual} is not near ${expected}`);
const ownerOf = (id: string): Owner => ({ closed: false, user: { id, name: null, type: "dcon-test", path: ["tab", id] } });
const digital = (handle: Handle) => readDigital(handle);
const analog = (handle: Handle) => readAnalog(handle, channel("all"));

class Plant extends Rig {
  constructor() {
    super({ 1: "LM-7060", 2: "LM-7018", 3: "LM-7060" });
  }

  /** Gives the way to delete the node. */
  poll(id: string, address: number, intervalMs: number, read: (handle: Handle) => Promise<unknown> = digital) {
    const owner = ownerOf(id);
    const run = () => read(this.module(address, undefined, "poll", owner)).then(nothing, nothing);
    const stop = this.bus.poller.add(intervalMs, run, this.bus.usage.startPolls(owner, intervalMs));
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
    near(plant.user("watchdog-feeds").share, (plant.bus.wire.pacing.wireMs(4) + feedBroadcast(false).quietMs) / 500, 0.1);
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
