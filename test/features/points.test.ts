import assert from "node:assert/strict";
import { COIL_CELLS, registerCells } from "../../src/features/modbus";
import { readPoints } from "../../src/features/points/read";
import { writePoints } from "../../src/features/points/write";
import { parseMap } from "../../src/maps/parse-map";
import { planWrites } from "../../src/maps/write-plan";
import { input } from "../../src/values";
import { only, PointsRig, range, type Quirk } from "../support/map-unit";

const ALL: Quirk = () => undefined;
const DEAD: Quirk = () => "ignore";
const without = (offsets: number[], ...missing: number[]) => offsets.filter((offset) => !missing.includes(offset));
const valuesOf = (offsets: number[], ...refused: number[]) =>
  offsets.map((offset) => (refused.includes(offset) ? "refused" : 1000 + offset));
const WORDS = registerCells({ dataType: "uint16", order: "ABCD" });
const TWELVE = range(12, 10);

describe("reading points", () => {
  it("merges callers that are due together, and no read of the register node", async () => {
    const rig = new PointsRig([0, 1, 2, 7], ALL);
    const all = await rig.run(Promise.all([rig.ask([0]), rig.ask([1, 2]), rig.ask([2, 7]), WORDS.read(rig.unit(1, "poll"), 3, 3, 1)]));
    assert.deepEqual(all, [[1000], [1001, 1002], [1002, 1007], [1003]]);
    assert.deepEqual(rig.asked().sort(), ["3 0+3", "3 3+1", "3 7+1"]);
  });

  it("lets a write and another unit's poll in between the exchanges of a large map", async () => {
    const rig = new PointsRig(range(2000), ALL);
    const large = rig.ask();
    await rig.clock.advance(1);
    await rig.run(Promise.all([large, WORDS.write(rig.unit(1), 5, 9), WORDS.read(rig.unit(2, "poll"), 3, 0, 1)]));
    const asked = rig.asked();
    assert.deepEqual([asked.slice(0, 4), asked.length], [["3 0+125", "6 5+9", "unit 2: 3 0+1", "3 125+125"], 18]);
  });

  it("fails only the callers who need a read that fails, or who stop", async () => {
    const rig = new PointsRig([0, 5, 9], (_code, start) => (start === 5 ? 4 : undefined));
    const owner = { closed: false };
    const results = Promise.allSettled([rig.ask([0, 9], rig.unit(1, "poll", owner)), rig.ask([5]), rig.ask([0, 9])]);
    await rig.clock.advance(1);
    rig.bus.dismiss(owner);
    assert.deepEqual(
      (await rig.run(results)).map((result) => (result.status === "fulfilled" ? result.value : result.reason.code)),
      ["CLOSED", "MODBUS_EXCEPTION", [1000, 1009]],
    );
  });

  describe("from a unit that refuses some", () => {
    for (const exception of [1, 2, 3]) {
      it(`finds the point behind exception ${exception} by halving, remembers it for all, and says so once`, async () => {
        const rig = new PointsRig(range(64), only(without(range(64), 21), exception));
        assert.deepEqual(await rig.read(), valuesOf(range(64), 21));
        assert.equal(rig.asked().length, 13);
        assert.deepEqual([await rig.read(), await rig.read([20, 21])], [valuesOf(range(64), 21), [1020, "refused"]]);
        assert.deepEqual(rig.asked(), ["3 0+21", "3 22+42", "3 20+1"]);
        assert.deepEqual([rig.warnings.length, /does not serve "p21"/.test(rig.warnings[0])], [1, true]);
      });
    }

    it("tries it again each minute, and merges it again once it is served", async () => {
      const rig = new PointsRig(range(3), only([0, 2]));
      await rig.read();
      rig.asked();
      await rig.poll(130);
      assert.equal(rig.asked().filter((call) => call === "3 1+1").length, 2);
      rig.quirk = ALL;
      await rig.poll(60);
      rig.asked();
      assert.deepEqual([await rig.read(), rig.asked(), rig.warnings.length], [valuesOf(range(3)), ["3 0+3"], 1]);
    });

    it("keeps off a refused gap and a refused point, and bridges the other gaps", async () => {
      const offsets = [0, 2, 4, 6, 8, 10];
      const rig = new PointsRig(offsets, only(without(range(11), 3, 8)), {}, { maxGap: 5 });
      assert.deepEqual((await rig.poll(3)).at(0), valuesOf(offsets, 8));
      rig.asked();
      assert.deepEqual([await rig.read(), rig.asked()], [valuesOf(offsets, 8), ["3 0+3", "3 4+3", "3 10+1"]]);
    });

    it("learns a border between blocks, and a limit on the count", async () => {
      const blocks = new PointsRig(range(20), (_code, start, count) => (start < 7 && start + count > 7 ? 2 : undefined));
      await blocks.read();
      blocks.asked();
      assert.deepEqual([await blocks.read(), blocks.asked()], [valuesOf(range(20)), ["3 0+7", "3 7+13"]]);
      assert.match(blocks.warnings.join("|"), /^[^|]*smaller pieces[^|]*$/);

      const short = new PointsRig(range(100), (_code, _start, count) => (count > 32 ? 3 : undefined));
      assert.deepEqual(await short.poll(3), Array(3).fill(valuesOf(range(100))));
      short.asked();
      await short.read();
      assert.deepEqual(short.asked(), ["3 0+25", "3 25+25", "3 50+25", "3 75+25"]);
    });

    it("is MODBUS_EXCEPTION if all are refused, for little more than an exchange a point, and then one a read", async () => {
      const rig = new PointsRig(range(64), only([]));
      await rig.fails(rig.ask(), "MODBUS_EXCEPTION", /None of the points.*exception 2/);
      assert.ok(rig.asked().length <= 64 + 8);
      await rig.fails(rig.ask(), "MODBUS_EXCEPTION");
      assert.equal(rig.asked().length, 1);
      rig.quirk = DEAD;
      assert.deepEqual(await rig.poll(2), ["TIMEOUT", "OFFLINE"]);
    });

    it("learns nothing from any other exception", async () => {
      const rig = new PointsRig(range(4), () => 6);
      await rig.fails(rig.ask(), "MODBUS_EXCEPTION", /exception 6/);
      rig.quirk = ALL;
      assert.deepEqual([await rig.read(), rig.asked(), rig.warnings], [valuesOf(range(4)), ["3 0+4", "3 0+4", "3 0+4"], []]);
    });
  });

  describe("from a unit that ignores some", () => {
    const fenced = (offsets: number[], fences: number[]) => only([...offsets, ...fences], "ignore");
    for (const link of ["serial", "tcp"] as const) {
      for (const retries of [1, 3]) {
        for (const fences of [[], [0], [0, 1]]) {
          it(`finds them in the first read: ${link}, ${retries} retries, ${fences.length} of the fences' registers`, async () => {
            for (const missing of [[10], [21], [15], [10, 21], [13, 14, 15, 16]]) {
              const rig = new PointsRig(TWELVE, fenced(without(TWELVE, ...missing), fences), { retries }, {}, link);
              assert.deepEqual(await rig.poll(80), Array(80).fill(valuesOf(TWELVE, ...missing)));
              assert.deepEqual([rig.states, rig.warnings.length], [["online"], 1]);
            }
          });
        }
      }
    }

    it("finds them over several reads with no retries, asking for no register twice in one, and for none unlisted", async () => {
      for (const missing of [[10], [21], [15], [13, 14]]) {
        const rig = new PointsRig(TWELVE, fenced(without(TWELVE, ...missing), []), { retries: 0 });
        let result;
        for (let polls = 0; polls < 50; polls++) {
          [result] = await rig.poll(1);
          if (result !== "TIMEOUT") assert.deepEqual(result, valuesOf(TWELVE, ...missing));
          const registers = rig.asked().flatMap((call) => range(Number(call.split("+")[1]), Number(call.split(/[ +]/)[1])));
          const own = registers.filter((offset) => offset < 65534);
          assert.deepEqual(own, without([...new Set(own)], ...range(10)));
        }
        assert.deepEqual([result, rig.states], [valuesOf(TWELVE, ...missing), ["online"]]);
      }
    });

    it("spends no timeout on them once they are known, until their retry finds them served", async () => {
      const rig = new PointsRig(TWELVE, fenced(without(TWELVE, 15), []));
      await rig.poll(5);
      rig.asked();
      await rig.read();
      assert.deepEqual(rig.asked(), ["3 10+5", "3 16+6"]);
      rig.quirk = ALL;
      assert.deepEqual((await rig.poll(60)).at(-1), valuesOf(TWELVE));
    });

    it("keeps reading the served point behind a gateway while many ignored ones of its length are tried again", async () => {
      const rig = new PointsRig(TWELVE, fenced([13], []), {}, {}, "tcp");
      await rig.poll(40);
      assert.deepEqual(await rig.poll(100), Array(100).fill(valuesOf(TWELVE, ...without(TWELVE, 13))));
    });

    it("is MODBUS_EXCEPTION for a caller whose only point is ignored, until the unit dies", async () => {
      const rig = new PointsRig(TWELVE, fenced(without(TWELVE, 15), []));
      assert.deepEqual([await rig.poll(20, [15]), rig.states], [Array(20).fill("MODBUS_EXCEPTION"), ["online"]]);
      rig.quirk = DEAD;
      assert.deepEqual(await rig.poll(2, [15]), ["TIMEOUT", "OFFLINE"]);
    });

    for (const other of ["map", "register node"]) {
      it(`does not take a unit offline that ignores a whole map, but has served another ${other}`, async () => {
        const rig = new PointsRig(TWELVE, fenced([100], []));
        const handle = rig.unit(1);
        const right = parseMap({ points: [{ name: "a", start: 100 }] });
        await rig.run<unknown>(other === "map" ? readPoints(handle, right) : WORDS.read(handle, 3, 100, 1));
        assert.deepEqual([(await rig.poll(40)).at(-1), rig.states], ["MODBUS_EXCEPTION", ["online"]]);
        rig.quirk = DEAD;
        assert.equal((await rig.poll(3)).at(-1), "OFFLINE");
      });
    }

    it("finds a point that a running unit begins to ignore, without taking it offline", async () => {
      const rig = new PointsRig(TWELVE, fenced(TWELVE, []), { retries: 2 });
      await rig.read();
      rig.quirk = fenced(without(TWELVE, 10), []);
      assert.deepEqual([await rig.read(), rig.states], [valuesOf(TWELVE, 10), ["online"]]);
    });
  });

  describe("with faults", () => {
    for (const retries of [0, 1]) {
      it(`gives up on a dead unit within ten frames however large the map, and learns nothing: ${retries} retries`, async () => {
        const rig = new PointsRig(range(2000), DEAD, { retries });
        const codes = [];
        while (!rig.states.includes("offline") && codes.length < 30) codes.push(...(await rig.poll(1)));
        assert.deepEqual([[...new Set(codes)], rig.states], [["TIMEOUT"], ["offline"]]);
        assert.ok(rig.asked().length <= 10);
        assert.deepEqual(await rig.poll(60), Array(60).fill("OFFLINE"));
        assert.ok(rig.asked().length <= 24);
        rig.quirk = ALL;
        await rig.poll(45);
        rig.asked();
        assert.deepEqual([await rig.read(), rig.asked().length, rig.warnings], [valuesOf(range(2000)), 16, []]);
      });
    }

    it("takes no point for refused when the unit dies at any step of a search", async () => {
      for (const otherwise of [2, "ignore"] as const) {
        for (const frames of range(16)) {
          const alive = only(without(TWELVE, 15), otherwise);
          let heard = 0;
          const rig = new PointsRig(TWELVE, (...call) => (heard++ < frames ? alive(...call) : "ignore"));
          const during = await rig.poll(20);
          assert.equal(during.at(-1), "OFFLINE");
          rig.quirk = alive;
          const after = await rig.poll(40);
          for (const result of [...during, ...after])
            if (!/^(TIMEOUT|OFFLINE)$/.test(String(result))) assert.deepEqual(result, valuesOf(TWELVE, 15));
          assert.deepEqual(after.at(-1), valuesOf(TWELVE, 15));
        }
      }
    });

    it("does not take a dead unit's known refusals for its answer", async () => {
      const rig = new PointsRig([0, 5], only([0]));
      await rig.read();
      rig.quirk = DEAD;
      const codes = [[0], [5]].map((offsets) => rig.ask(offsets).catch((error) => error.code));
      assert.deepEqual(await rig.run(Promise.all(codes)), ["TIMEOUT", "TIMEOUT"]);
    });

    it("learns nothing from a run of lost replies", async () => {
      for (const retries of [0, 1]) {
        for (const lost of range(retries === 0 ? 1 : 5, 1)) {
          const rig = new PointsRig(TWELVE, ALL, { retries });
          await rig.read();
          rig.toLose = lost;
          await rig.poll(10);
          rig.asked();
          assert.deepEqual([await rig.read(), rig.asked(), rig.warnings], [valuesOf(TWELVE), ["3 10+12"], []]);
        }
      }
    });

    it("finds the right point when any one reply of the search is lost", async () => {
      for (const otherwise of [2, "ignore"] as const) {
        for (const lost of range(20)) {
          const alive = only(without(TWELVE, 15), otherwise);
          let heard = 0;
          const rig = new PointsRig(TWELVE, (...call) => (heard++ === lost ? "ignore" : alive(...call)));
          const [first, ...later] = await rig.poll(5);
          assert.deepEqual([later, rig.states], [Array(4).fill(valuesOf(TWELVE, 15)), ["online"]]);
          // A unit without fences may leave its one reply in doubt.
          if (otherwise === 2 || first !== "TIMEOUT") assert.deepEqual(first, valuesOf(TWELVE, 15));
        }
      }
    });

    it("ends a search at a deploy, and the next bus begins afresh", async () => {
      const rig = new PointsRig(TWELVE, only(without(TWELVE, 15), "ignore"));
      const cutShort = rig.ask().catch((error) => error.code);
      await rig.clock.advance(2000);
      rig.asked();
      assert.ok((await rig.redeploy()) <= 700);
      assert.deepEqual([await cutShort, rig.asked(), rig.warnings], ["CLOSED", [], []]);
      assert.deepEqual(await rig.read(), valuesOf(TWELVE, 15));
    });
  });
});

describe("writing points", () => {
  const write = (rig: PointsRig, offsets: number[], value: number, handle = rig.unit(1)) => {
    const payload = Object.fromEntries(offsets.map((offset) => [`p${offset}`, value]));
    return writePoints(handle, rig.map, planWrites(rig.map.points, payload, input("msg.payload")));
  };

  it("is passed by no later write or read, while another unit's poll gets in", async () => {
    const rig = new PointsRig(range(40), ALL);
    const other = WORDS.read(rig.unit(2, "poll"), 3, 0, 1);
    await rig.run(Promise.all([write(rig, range(40), 1), write(rig, [39], 2), rig.ask([39], rig.unit(1)), other]));
    const asked = rig.asked();
    assert.deepEqual([asked[16], asked.slice(-3)], ["unit 2: 3 0+1", ["6 39+1", "6 39+2", "3 39+1"]]);
  });

  it("sends nothing after the first failure, which names those done", async () => {
    const rig = new PointsRig(range(20), (_code, start) => (start === 5 ? 3 : undefined));
    await rig.fails(write(rig, range(20), 1), "MODBUS_EXCEPTION", /"p5" failed.*exception 3.*before it: "p0", "p1", "p2", "p3", "p4"$/);
    await rig.clock.advance(10_000);
    assert.deepEqual([rig.asked().length, rig.bus.statistics.waiting], [6, 0]);
  });

  it("costs a dead unit only the first point's tries", async () => {
    const rig = new PointsRig(range(20, 10), DEAD);
    await rig.fails(write(rig, range(20, 10), 1), "TIMEOUT", /No point was written/);
    await rig.clock.advance(10_000);
    assert.deepEqual(new Set(rig.asked().filter((call) => call.startsWith("6"))), new Set(["6 10+1"]));
  });

  it("lets no on pass its offs for a silent unit", async () => {
    const points = [0, 1].map((start) => ({ name: `p${start}`, table: "coil", start, writable: true }));
    const rig = new PointsRig([], DEAD, {}, { points });
    await rig.poll(3);
    rig.asked();
    await rig.run(Promise.allSettled([COIL_CELLS.write(rig.unit(1), 7, true), write(rig, [0, 1], 0)]));
    assert.equal(
      rig.asked().find((call) => call.startsWith("5")),
      "5 0+0",
    );
  });

  it("ends at maxWait between two points, and names just those that were sent", async () => {
    const rig = new PointsRig(range(40), ALL, { maxWaitMs: 100 });
    const error = await rig.run(write(rig, range(40), 1)).catch((error) => error);
    await rig.clock.advance(10_000);
    const sent = rig.asked().map((call) => `"p${call.split(/[ +]/)[1]}"`);
    assert.deepEqual([error.code, error.message.split("before it: ")[1]], ["EXPIRED", sent.join(", ")]);
    assert.match(error.message, new RegExp(`^Writing "p${sent.length}" failed.*maxWait`));
  });

  it("sends no point if the queue has no room for all", async () => {
    const rig = new PointsRig(range(20), ALL, { maxWaitMs: 600_000 });
    const others = Promise.allSettled(range(998).map(() => WORDS.write(rig.unit(2), 0, 1)));
    const writing = write(rig, range(20), 1).catch((error) => error);
    const [error] = await rig.run(Promise.all([writing, others]));
    assert.deepEqual([error.code, rig.asked().filter((call) => call.startsWith("6"))], ["QUEUE_FULL", []]);
    assert.match(error.message, /No point was written/);
  });

  it("stops with its node", async () => {
    const rig = new PointsRig(range(20), ALL);
    const owner = { closed: false };
    const writing = write(rig, range(20), 1, rig.unit(1, "message", owner));
    await rig.clock.advance(1);
    rig.bus.dismiss(owner);
    await rig.fails(writing, "CLOSED", /before it: "p0"$/);
    assert.deepEqual(rig.asked(), ["6 0+1"]);
  });
});
