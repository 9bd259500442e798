import assert from "node:assert/strict";
import { writeDigital } from "../../src/features/digital/write";
import { COIL_CELLS, registerCells } from "../../src/features/modbus";
import { writePoints } from "../../src/features/points/write";
import { configureModule } from "../../src/features/setup/configure";
import { parseMap } from "../../src/maps/parse-map";
import { planWrites } from "../../src/maps/write-plan";
import { input } from "../../src/values";
import { channel, Rig } from "../support/rig";
import { bits } from "../support/transcript";

const PULSE_MS = 2000;

for (const model of ["7060", "7011", "M7244"]) {
  describe(`a pulse on a ${model}`, () => {
    const WRITE = /^(#011|@01DO|01 05)/;
    let rig: Rig;
    let reports: unknown[];
    const report = (error?: unknown) => reports.push((error as { code: string } | undefined)?.code ?? "ended");
    const pulse = (payload: unknown = true) =>
      rig.run(writeDigital(rig.module(1, model), channel(1), payload, { lengthMs: PULSE_MS, report }));
    const onAfter = async (ms: number) => (await rig.clock.advance(ms), rig.sim(1).outputs[1]);
    beforeEach(() => ([rig, reports] = [new Rig({ 1: model }), []]));

    it("switches its own output back off, and no other", async () => {
      await pulse();
      await rig.run(writeDigital(rig.module(1, model), channel(0), true));
      assert.deepEqual([await onAfter(PULSE_MS - 200), await onAfter(400), rig.sim(1).outputs[0], reports], [true, false, true, ["ended"]]);
    });

    it("starts its time again with another true", async () => {
      await pulse();
      await rig.clock.advance(1500);
      await pulse();
      assert.deepEqual([await onAfter(PULSE_MS - 100), await onAfter(300)], [true, false]);
    });

    it("is ended by false, with no second switch-off", async () => {
      await pulse();
      await pulse(false);
      rig.sent();
      assert.deepEqual([await onAfter(0), await onAfter(2 * PULSE_MS), rig.sent()], [false, false, []]);
    });

    it("is started by a toggle that switches on", async () => {
      await pulse("toggle");
      assert.deepEqual([await onAfter(0), await onAfter(PULSE_MS + 200)], [true, false]);
    });

    it("is switched off although its switch-on was never acknowledged", async () => {
      const stop = rig.line.observe((event) => event.kind === "outputs" && (stop(), rig.line.faults.stall(1800)));
      await assert.rejects(pulse(), { code: "TIMEOUT" });
      assert.deepEqual([await onAfter(0), await onAfter(3 * PULSE_MS)], [true, false]);
    });

    it("repeats its switch-off until it is acknowledged, and tells of that once", async () => {
      await pulse();
      const mend = rig.line.faults.often(1, { kind: "lose-request" }, WRITE);
      assert.equal(await onAfter(30_000), true);
      mend();
      assert.deepEqual([await onAfter(6000), reports.length, reports.at(-1)], [false, 2, "ended"]);
    });

    it("is switched off once the link is back", async () => {
      await pulse();
      rig.line.faults.unplug();
      assert.equal(await onAfter(60_000), true);
      rig.line.faults.plugIn();
      assert.deepEqual([await onAfter(2000), reports], [false, ["NOT_CONNECTED", "ended"]]);
    });

    for (const [index, payload] of [
      [1, true],
      ["all", 3],
    ] as const) {
      it(`is replaced by a later write to channel ${index}`, async () => {
        await pulse();
        await rig.run(writeDigital(rig.module(1, model), channel(index), payload));
        assert.equal(await onAfter(2 * PULSE_MS), true);
      });
    }

    it("keeps its module from being moved to another address until it has ended", async () => {
      await pulse();
      await rig.fails(configureModule(rig.module(1, model), { address: 5 }), "BAD_INPUT", /pulse running/);
      assert.equal(await onAfter(PULSE_MS + 200), false);
      assert.equal((await rig.run(configureModule(rig.module(1, model), { address: 5 }))).description.address, 5);
    });

    if (model === "7060") {
      it("is switched off although noise turned the acknowledgement of its switch-on into a refusal", async () => {
        rig.line.faults.once({ kind: "replace", bytes: "?\r" }, WRITE);
        await assert.rejects(pulse(), { code: "REJECTED" });
        assert.deepEqual([await onAfter(0), await onAfter(PULSE_MS + 200)], [true, false]);
      });

      it("is given up, with no second error, if the switch-on and every switch-off are refused", async () => {
        rig.line.faults.often(1, { kind: "replace", bytes: "?\r" }, WRITE);
        await assert.rejects(pulse(), { code: "REJECTED" });
        await rig.clock.advance(60_000);
        assert.deepEqual([rig.sent().filter((text) => text === "#011100").length, reports], [3, []]);
      });

      it("keeps its time when a second switch-on is refused", async () => {
        await pulse();
        await rig.clock.advance(1500);
        rig.line.faults.once({ kind: "replace", bytes: "?\r" }, WRITE);
        await assert.rejects(pulse(), { code: "REJECTED" });
        assert.equal(await onAfter(700), false);
      });
    }

    if (model !== "M7244") return;
    it("is replaced by a write to its register, and by a broadcast that switches it on", async () => {
      await pulse();
      await rig.run(registerCells({ dataType: "uint16", order: "ABCD" }).write(rig.unit(1), 109, 1));
      assert.equal(await onAfter(2 * PULSE_MS), true);
      await pulse();
      await rig.run(COIL_CELLS.write(rig.unit(0), 109, true));
      assert.equal(await onAfter(2 * PULSE_MS), true);
    });

    it("is still switched off after a broadcast that was to end it is lost", async () => {
      await pulse();
      rig.line.faults.once({ kind: "lose-request" }, "00 05");
      await rig.run(COIL_CELLS.write(rig.unit(0), 109, false));
      assert.deepEqual([await onAfter(500), await onAfter(PULSE_MS)], [true, false]);
    });

    it("is replaced by a points node's write to its coil, and to no other", async () => {
      const map = parseMap({ points: [108, 109].map((start) => ({ name: `c${start}`, table: "coil", start, writable: true })) });
      const write = (payload: object) => rig.run(writePoints(rig.unit(1), map, planWrites(map.points, payload, input("msg.payload"))));
      await pulse();
      await write({ c108: true });
      assert.equal(await onAfter(PULSE_MS + 200), false);
      await pulse();
      await write({ c108: true, c109: true });
      assert.equal(await onAfter(PULSE_MS + 200), true);
    });

    it("is not replaced by a group that writes its coil back, but by a write that finds it on already", async () => {
      const points = [108, 109].map((start) => ({ name: `c${start}`, table: "coil", start, writable: true, group: "g" }));
      const map = parseMap({ points });
      const write = (payload: object) =>
        rig.run(writePoints(rig.unit(1), map, planWrites(map.points, payload, input("msg.payload")), { ifDifferent: true }));
      await pulse();
      await write({ c108: true });
      assert.deepEqual([await onAfter(0), await onAfter(PULSE_MS + 200)], [true, false]);
      await pulse();
      await write({ c109: true });
      assert.equal(await onAfter(PULSE_MS + 200), true);
    });

    it("is replaced by a coil node's write to its coil, and to no other", async () => {
      await pulse();
      await rig.run(COIL_CELLS.write(rig.unit(1), 108, true));
      assert.equal(await onAfter(2 * PULSE_MS), false);
      await pulse();
      await rig.run(COIL_CELLS.write(rig.unit(1), 108, bits("11")));
      assert.equal(await onAfter(2 * PULSE_MS), true);
    });
  });
}
