import assert from "node:assert/strict";
import fc from "fast-check";
import { Threshold, type Decision, type Limits, type Timing } from "../../src/features/threshold";
import { FakeClock } from "../support/fake-clock";

const HEAT: Limits = { onWhen: "low", onAt: 60, offAt: 65 };
const COOL: Limits = { onWhen: "high", onAt: 8, offAt: -2 };

function rig(timing: Partial<Timing> = {}) {
  const clock = new FakeClock();
  const stale: [number, Decision][] = [];
  const threshold = new Threshold(clock, { staleAfterMs: 5000, minOffMs: 0, ...timing }, (each) => stale.push([clock.now(), each]));
  const run = (limits: Limits, ...values: number[]) => values.map((value) => Number(threshold.judge(value, limits).on)).join("");
  return { clock, stale, threshold, run };
}

describe("a threshold", () => {
  it("starts off, switches at the limits themselves, and holds between them", () => {
    assert.equal(rig().run(HEAT, 62, 60.01, 60, 64.99, 65, 62, 0), "0011001");
    assert.equal(rig().run(COOL, 0, 7.99, 8, -1.99, -2, 0, 30), "0011001");
  });

  it("is off after a fault, until a reading reaches onAt again", () => {
    const { threshold, run } = rig();
    assert.equal(run(HEAT, 50), "1");
    assert.deepEqual(threshold.fault(), { on: false, value: null, reason: "no-value" });
    assert.equal(run(HEAT, 62, 60, -Infinity, 62, 60, NaN), "010010");
  });

  it("is off for equal or crossed limits, at any value", () => {
    for (const limits of [
      { ...HEAT, offAt: 60 },
      { ...HEAT, offAt: 55 },
      { ...COOL, offAt: 8 },
      { ...COOL, offAt: 9 },
    ])
      assert.equal(rig().run(limits, -100, 8, 8.5, 57, 60, 100), "000000");
  });

  it("says stale from the start, again as often, and not while anything comes or after it has stopped", async () => {
    const { clock, stale, threshold, run } = rig();
    await clock.advance(11_000);
    assert.equal(run(HEAT, 50), "1");
    await clock.advance(4999);
    assert.equal(run(HEAT, 62), "1");
    await clock.advance(5000);
    assert.equal(run(HEAT, 62), "0");
    await clock.advance(4000);
    threshold.fault();
    await clock.advance(4000);
    threshold.stop();
    assert.deepEqual(
      stale,
      [5000, 10_000, 20_999].map((at) => [at, { on: false, value: null, reason: "stale" }]),
    );
    assert.equal(clock.pending, 0);
  });

  it("stays off for minOff from the start and from each switch-off, which later faults do not prolong", async () => {
    const { clock, threshold, run } = rig({ minOffMs: 1000 });
    await clock.advance(999);
    assert.deepEqual(threshold.judge(50, HEAT), { on: false, value: 50, reason: "min-off" });
    await clock.advance(1);
    assert.equal(run(HEAT, 50, 70, 50), "100");
    await clock.advance(999);
    threshold.fault();
    assert.equal(run(HEAT, 50), "0");
    await clock.advance(1);
    assert.equal(run(HEAT, 62, 60), "01", "a wish that was held back is not remembered");
  });

  it("whatever happens, goes on only at onAt after minOff, and is never on at offAt", async () => {
    const step = fc.record({ waitMs: fc.nat(400), value: fc.option(fc.integer({ min: 57, max: 67 })) });
    const property = fc.asyncProperty(fc.array(step, { minLength: 20, maxLength: 40 }), async (steps) => {
      const { clock, stale, threshold } = rig({ staleAfterMs: 300, minOffMs: 250 });
      let offSince: number | undefined = 0;
      for (const { waitMs, value } of steps) {
        await clock.advance(waitMs);
        assert.equal(stale.length, waitMs >= 300 ? 1 : 0);
        for (const [at] of stale.splice(0)) offSince ??= at;
        const { on } = value === null ? threshold.fault() : threshold.judge(value, HEAT);
        const mayStart: boolean = offSince === undefined || (value! <= 60 && clock.now() - offSince >= 250);
        assert.equal(on, value !== null && value < 65 && mayStart);
        offSince = on ? undefined : (offSince ?? clock.now());
      }
    });
    await fc.assert(property, { seed: 12, numRuns: 60 });
  });
});
