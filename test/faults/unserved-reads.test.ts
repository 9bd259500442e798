import assert from "node:assert/strict";
import { COIL_CELLS, registerCells } from "../../src/features/modbus";
import { only, PointsRig, range, type Quirk } from "../support/map-unit";
import { TcpRig } from "../support/tcp-server";
import { endOf } from "./cabinet";

const WORDS = registerCells({ dataType: "uint16", order: "ABCD" });
const ALL: Quirk = () => undefined;
const valuesOf = (offsets: number[]) => offsets.map((offset) => 1000 + offset);

for (const link of ["serial", "tcp"] as const) {
  describe(`a register whose reads by a register node are lost, over ${link}`, () => {
    async function afterThreeLost() {
      const rig = new PointsRig([10], (_code, start) => (start === 10 ? "ignore" : undefined), {}, {}, link);
      const read = () => WORDS.read(rig.unit(1), 3, 10, 1);
      while (!/though it answers others/.test((await rig.fails(read(), "TIMEOUT")).message))
        await rig.run(WORDS.read(rig.unit(1), 3, 20, 2));
      assert.equal(rig.asked().filter((call) => call === "3 10+1").length, 3);
      rig.quirk = ALL;
      return { rig, read };
    }

    it("is read at once by a points node, which ends the register node's pause too", async () => {
      const { rig, read } = await afterThreeLost();
      assert.deepEqual([await rig.read(), rig.warnings, await rig.run(read())], [[1010], [], [1010]]);
    });

    it("is read again by the register node after a second", async () => {
      const { rig, read } = await afterThreeLost();
      await rig.clock.advance(1000);
      assert.deepEqual(await rig.run(read()), [1010]);
    });
  });
}

describe("a read that its unit keeps ignoring", () => {
  it("is tried after pauses that double up to a minute", async () => {
    const triedAt: number[] = [];
    const rig: TcpRig = new TcpRig((message) =>
      message.startsWith("01 03 00 0A") ? void triedAt.push(rig.clock.now()) : "01 03 02 00 00",
    );
    for (const start of [10, 20]) rig.bus.poll(100, async () => void (await endOf(WORDS.read(rig.unit(1, "poll"), 3, start, 1))));
    await rig.clock.advance(200_000);
    const pauses = triedAt.slice(3).map((at, index) => Math.floor((at - triedAt[index + 2]) / 1000));
    assert.deepEqual(pauses, [1, 2, 4, 8, 16, 32, 60, 60]);
  });

  it("does not keep taking the unit offline, though it is all that the unit is asked", async () => {
    const rig = new TcpRig((message) => (message.startsWith("01 03 00 0A") ? undefined : "01 83 02"));
    rig.bus.poll(100, async () => void (await endOf(WORDS.read(rig.unit(1, "poll"), 3, 10, 1))));
    await rig.clock.advance(120_000);
    rig.sent();
    await rig.clock.advance(120_000);
    assert.ok(rig.sent().length <= 10);
  });
});

describe("a unit that answers exception 2 while it starts up", () => {
  for (const count of [1, 12, 64]) {
    for (const bootMs of [1500, 20_000]) {
      it(`gives its ${count} point(s) again within two polls after ${bootMs} ms of that`, async () => {
        const offsets = range(count, 10);
        const rig = new PointsRig(offsets, ALL);
        await rig.read();
        const upAt = rig.clock.now() + bootMs;
        rig.quirk = () => (rig.clock.now() < upAt ? 2 : undefined);
        while (rig.clock.now() < upAt) await rig.poll(1);
        assert.deepEqual((await rig.poll(2)).at(-1), valuesOf(offsets));
      });
    }
  }

  it("gives a point that starts later than the others again within about the time that it took", async () => {
    const rig = new PointsRig(range(4), ALL);
    await rig.read();
    rig.quirk = only([0, 1, 3]);
    assert.deepEqual((await rig.poll(5)).at(-1), [1000, 1001, "refused", 1003]);
    rig.quirk = ALL;
    assert.deepEqual((await rig.poll(5)).at(-1), valuesOf(range(4)));
  });
});

describe("a unit that answers every fourth request with exception 6", () => {
  const FIVE_BLOCKS = [0, 200, 400, 600, 800];
  function rigWith(retries: number) {
    const times: number[] = [];
    const rig: PointsRig = new PointsRig(FIVE_BLOCKS, () => (times.push(rig.clock.now()) % 4 === 0 ? 6 : undefined), { retries });
    return { rig, times };
  }

  it("gives all five blocks of a map in each of ten reads, as the request is repeated after a pause", async () => {
    const { rig, times } = rigWith(3);
    assert.deepEqual(await rig.poll(10), Array(10).fill(valuesOf(FIVE_BLOCKS)));
    assert.deepEqual(rig.asked().slice(3, 5), ["3 600+1", "3 600+1"]);
    assert.ok(times[4] - times[3] >= 100 && times[4] - times[3] < 150, `${times[4] - times[3]} ms`);
  });

  it("is asked once with no retries", async () => {
    const { rig } = rigWith(0);
    await rig.fails(rig.ask(), "MODBUS_EXCEPTION", /exception 6/);
    assert.equal(rig.asked().length, 4);
  });

  it("is asked no more than its retries allow, and a write is not said to have been carried out", async () => {
    const rig = new PointsRig([0], () => 6, { retries: 3 });
    const { message } = await rig.fails(WORDS.write(rig.unit(1), 0, 1), "MODBUS_EXCEPTION", /exception 6/);
    assert.deepEqual([rig.asked().length, /carried out/.test(message)], [4, false]);
  });
});

describe("a unit that answers a long read only after the timeout, and short ones in time", () => {
  for (const retries of [0, 1]) {
    it(`is read in smaller pieces, with ${retries} retries`, async () => {
      const rig: PointsRig = new PointsRig(range(100), (_code, _start, count) => void (rig.delayMs = count > 50 ? 600 : 5), { retries });
      assert.deepEqual((await rig.poll(6)).at(-1), valuesOf(range(100)));
    });
  }
});

describe("a coil whose ons have gone unanswered, while its unit answered others", () => {
  it("still has its off repeated an hour later", async () => {
    let toLose = Infinity;
    const rig = new TcpRig((message) => (message.startsWith("01 03") ? "01 03 02 00 00" : toLose-- > 0 ? undefined : message));
    for (let count = 0; count < 2; count++) {
      await rig.fails(COIL_CELLS.write(rig.unit(1), 0, true), "TIMEOUT");
      await rig.run(WORDS.read(rig.unit(1), 3, 0, 1));
    }
    await rig.clock.advance(3_600_000);
    toLose = 1;
    assert.equal(await rig.run(endOf(COIL_CELLS.write(rig.unit(1), 0, false))), "done");
  });
});
