import assert from "node:assert/strict";
import { writeDigital } from "../../src/features/digital/write";
import { registerCells } from "../../src/features/modbus";
import { sendRaw } from "../../src/features/raw";
import { identifyModule } from "../../src/features/setup/identify";
import { readStoredValues, storeValues } from "../../src/features/watchdog/stored-values";
import { operateWatchdog, Watchdog, type Arming, type WatchdogAction } from "../../src/features/watchdog/watchdog";
import { channel, Driver, Rig } from "../support/rig";
import { bits, valueOf } from "../support/transcript";

const TRIP_MS = 2000;
const operate = (rig: Driver, action: WatchdogAction, address = 1) =>
  rig.run(valueOf(operateWatchdog(rig.module(address), action, TRIP_MS)));
const raw = (rig: Driver, command: string) => rig.run(sendRaw(rig.network.modules, { closed: false }, command));

/** What a watchdog node does: it keeps the module and looks at it each second. */
function keep(rig: Driver, options: Partial<Arming> = {}, address = 1) {
  const handle = rig.module(address, undefined, "poll");
  const trips: unknown[] = [];
  const keeper = { tripAfterMs: TRIP_MS, heartbeat: false, autoReset: false, tripped: (trip: unknown) => trips.push(trip), ...options };
  handle.module.part(Watchdog).keep(keeper, rig.network.feeder);
  const stopPolling = rig.bus.poll(1000, () =>
    operateWatchdog(handle, "watch", TRIP_MS).then(
      () => undefined,
      () => undefined,
    ),
  );
  return {
    trips,
    feed: () => rig.run(rig.network.feeder.feed(keeper)),
    stop: () => (stopPolling(), rig.run(handle.module.part(Watchdog).release(keeper))),
  };
}

async function trippedWithin(rig: Rig, ms: number, address = 1) {
  await rig.clock.advance(ms);
  return rig.sim(address).tripped;
}

/** Cuts module 1 off for long enough to trip it. */
async function starve(rig: Rig) {
  await rig.clock.advance(1500);
  rig.sim(1).set({ online: false });
  await rig.clock.advance(2 * TRIP_MS);
  rig.sim(1).set({ online: true });
  await rig.clock.advance(10_000);
}

// The C-7060 cannot say whether it is armed.
for (const model of ["LM-7060", "I-7060", "C-7060", "R4060", "LM-7011"]) {
  describe(`a ${model}'s watchdog in auto mode`, () => {
    let rig: Rig;
    beforeEach(() => (rig = new Rig({ 1: model })));

    it("is armed once, is fed for as long as its node runs, and trips after that", async () => {
      const node = keep(rig);
      assert.equal(await trippedWithin(rig, 30_000), false);
      assert.equal(rig.sim(1).eepromWrites, 1);
      await node.stop();
      assert.deepEqual([await trippedWithin(rig, TRIP_MS - 100), await trippedWithin(rig, 200)], [false, true]);
      assert.deepEqual(
        rig.sent().filter((text) => /^(~01[135]|#|@01(DO)?[0-9A-F]+$)/.test(text)),
        ["~013114"],
      );
    });

    it("is not written again when other nodes identify it or send raw reads", async () => {
      keep(rig);
      for (const disturb of [() => raw(rig, "$01F"), () => rig.run(identifyModule(rig.module(1)))]) {
        await rig.clock.advance(2000);
        await disturb();
      }
      await rig.clock.advance(2000);
      assert.equal(rig.sim(1).eepromWrites, 1);
    });

    it("stays tripped, and ignores writes, until a reset arms it again", async () => {
      const node = keep(rig);
      await starve(rig);
      assert.equal((await operate(rig, "status")).tripped, true);
      await rig.fails(writeDigital(rig.module(1), channel(0), true), "WATCHDOG_TRIPPED");
      assert.equal((await operate(rig, "reset")).tripped, false);
      assert.equal(await trippedWithin(rig, 10_000), false);
      assert.equal(rig.sim(1).outputs.includes(true), false);
      await node.stop();
      assert.equal(await trippedWithin(rig, TRIP_MS + 100), true);
    });

    it("tells of a trip that autoReset resets", async () => {
      const node = keep(rig, { autoReset: true });
      await starve(rig);
      assert.deepEqual([node.trips.length, rig.sim(1).tripped], [1, false]);
    });

    for (const lost of [false, true])
      it(`is armed again when it comes back from a power cut disarmed${lost ? ", and the reply to $AA5 is lost" : ""}`, async () => {
        const node = keep(rig);
        await rig.clock.advance(1500);
        const other = await rig.line.open({ data: () => undefined, lost: () => undefined });
        other.write(Buffer.from("~013014\r"));
        await rig.clock.advance(100);
        rig.sim(1).set({ powerCycle: true });
        if (lost) rig.line.faults.once({ kind: "lose-reply" }, "$015");
        await rig.clock.advance(3000);
        await node.stop();
        assert.equal(await trippedWithin(rig, TRIP_MS + 100), true);
      });

    it("is armed again after a raw command has disarmed it", async () => {
      const node = keep(rig);
      await rig.clock.advance(1500);
      await raw(rig, "~013014");
      await rig.clock.advance(2000);
      await node.stop();
      assert.equal(await trippedWithin(rig, TRIP_MS + 100), true);
    });

    it("stays disarmed after disable, until enable", async () => {
      const node = keep(rig);
      await rig.clock.advance(1500);
      await operate(rig, "disable");
      await starve(rig);
      assert.equal(rig.sim(1).tripped, false);
      await operate(rig, "enable");
      await node.stop();
      assert.equal(await trippedWithin(rig, TRIP_MS + 100), true);
    });

    it("survives a redeploy of its bus that takes most of tripAfter", async () => {
      const node = keep(rig);
      await rig.clock.advance(3300);
      await node.stop();
      await rig.run(rig.network.close());
      await rig.clock.advance(TRIP_MS * 0.9);
      keep(new Driver(rig.clock, rig.line));
      assert.equal(await trippedWithin(rig, 10_000), false);
      assert.equal(rig.sim(1).eepromWrites, model === "C-7060" ? 2 : 1);
    });
  });
}

describe("a watchdog in heartbeat mode", () => {
  let rig: Rig;
  const feeds = () => rig.sent().filter((text) => text === "~**").length;
  beforeEach(() => (rig = new Rig({ 1: "LM-7060", 2: "LM-7060" })));

  it("trips tripAfter after the last feed", async () => {
    const node = keep(rig, { heartbeat: true });
    for (let count = 0; count < 5; count++) await rig.clock.advance(1500).then(node.feed);
    assert.deepEqual([await trippedWithin(rig, TRIP_MS - 100), await trippedWithin(rig, 200), feeds()], [false, true, 5]);
  });

  it("is fed only once every heartbeat on the bus has had a new feed", async () => {
    const [first, second] = [1, 2].map((address) => keep(rig, { heartbeat: true }, address));
    const feedsAfter = async (node: typeof first) => (await node.feed(), await rig.clock.advance(100), feeds());
    assert.deepEqual([await feedsAfter(first), await feedsAfter(first), await feedsAfter(second), await feedsAfter(second)], [0, 0, 1, 0]);
  });

  it("is kept alive neither by an auto node nor by a manual feed", async () => {
    keep(rig, {}, 2);
    keep(rig, { heartbeat: true });
    await rig.clock.advance(1000);
    await rig.run(rig.network.feeder.feed());
    assert.deepEqual([await trippedWithin(rig, TRIP_MS), feeds()], [true, 0]);
  });

  it("is reset by autoReset only once feeds come again", async () => {
    const node = keep(rig, { heartbeat: true, autoReset: true });
    assert.equal(await trippedWithin(rig, 10_000), true);
    assert.equal(rig.sim(1).eepromWrites, 1);
    await node.feed();
    assert.deepEqual(await operate(rig, "status"), { enabled: true, tripped: false, tripAfter: TRIP_MS });
  });

  it("takes no second keeper", () => {
    keep(rig, { heartbeat: true });
    assert.throws(() => keep(rig), { code: "BAD_CONFIG", message: /manual/ });
  });
});

describe("a watchdog without a keeper", () => {
  it("is armed by enable alone, is not fed, and stays disarmed after a reset", async () => {
    const rig = new Rig({ 1: "LM-7060" });
    assert.equal((await operate(rig, "status")).enabled, false);
    assert.equal((await operate(rig, "enable")).enabled, true);
    assert.equal(await trippedWithin(rig, TRIP_MS), true);
    assert.deepEqual(await operate(rig, "reset"), { enabled: false, tripped: false, tripAfter: TRIP_MS });
  });
});

describe("stored values", () => {
  for (const [model, wanted] of [
    ["7011", "01"],
    ["M7244", "0110"],
  ]) {
    it(`a ${model} stores power-on values once, without driving an output`, async () => {
      const rig = new Rig({ 1: model });
      const store = () => rig.run(valueOf(storeValues(rig.module(1, model), "powerOn", bits(wanted))));
      assert.deepEqual([(await store()).powerOn, (await store()).powerOn], [bits(wanted), bits(wanted)]);
      assert.deepEqual([rig.sim(1).eepromWrites, rig.sim(1).outputs.includes(true)], [1, false]);
      rig.sim(1).set({ powerCycle: true });
      assert.deepEqual(rig.sim(1).outputs, bits(wanted));
    });
  }

  it("a digital module falls back on the outputs that were stored as safe", async () => {
    const rig = new Rig({ 1: "7042" });
    const safe = bits("1000000001001");
    await rig.fails(storeValues(rig.module(1), "safe", safe), "BAD_INPUT", /only store what is on its outputs/);
    assert.deepEqual([rig.sim(1).eepromWrites, rig.sim(1).outputs.includes(true)], [0, false]);
    await rig.run(writeDigital(rig.module(1), channel("all"), safe));
    await rig.run(storeValues(rig.module(1), "safe", safe));
    await rig.run(writeDigital(rig.module(1), channel("all"), 2));
    await operate(rig, "enable");
    await rig.clock.advance(TRIP_MS);
    assert.deepEqual(rig.sim(1).outputs, safe);
  });

  it("an M7244 has no safe values", async () => {
    const rig = new Rig({ 1: "M7244" });
    const none = { enabled: null, tripped: false, tripAfter: null, safe: null, powerOn: bits("0000") };
    assert.deepEqual(await rig.run(valueOf(readStoredValues(rig.module(1, "M7244")))), none);
  });
});

describe("a watchdog with little to spare", () => {
  it("is written once, not for each reset flag that a noisy line loses", async () => {
    const rig = new Rig({ 1: "C-7060" });
    keep(rig);
    await rig.clock.advance(1500);
    rig.sent();
    rig.line.faults.often(0.3, { kind: "lose-reply" }, "$015");
    await rig.clock.advance(120_000);
    assert.equal(rig.sent().filter((text) => text.startsWith("~013")).length, 1);
  });

  it("does not trip when another module's heartbeat node is deleted", async () => {
    const rig = new Rig({ 1: "LM-7060", 2: "LM-7060" });
    keep(rig, { tripAfterMs: 1000 });
    const heartbeat = keep(rig, { heartbeat: true, tripAfterMs: 1000 }, 2);
    for (let count = 0; count < 10; count++) {
      await heartbeat.feed();
      await rig.clock.advance(333);
    }
    await heartbeat.stop();
    assert.equal(await trippedWithin(rig, 3000), false);
  });

  it("has a read refused that is too long to fit between two feeds", async () => {
    const rig = new Rig({ 1: "LM-7060" });
    const read = (count: number) => registerCells({ dataType: "uint16", order: "ABCD" }).read(rig.unit(9), 3, 0, count);
    keep(rig, { tripAfterMs: 600 });
    await rig.clock.advance(3000);
    await rig.fails(read(125), "BAD_CONFIG", /Raise tripAfter to 900/);
    await rig.fails(read(10), "TIMEOUT");
    assert.equal(await trippedWithin(rig, 100), false);
  });
});
