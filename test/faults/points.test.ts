import assert from "node:assert/strict";
import fc from "fast-check";
import { only, PointsRig, range } from "../support/map-unit";

const OFFSETS = range(10, 10);

const PLANT = fc.record({
  missing: fc.subarray(OFFSETS, { maxLength: 3 }),
  otherwise: fc.constantFrom(2, "ignore" as const),
  fences: fc.subarray([0, 1]),
  retries: fc.integer({ min: 0, max: 2 }),
  /** What befalls each of the first requests. */
  fates: fc.array(fc.constantFrom("fine", "fine", "fine", "lost", "late", "busy"), { maxLength: 40, size: "max" }),
  other: fc.subarray(OFFSETS, { minLength: 1 }),
});

describe("a search for refused points, with two callers on a bad line", () => {
  it("never gives a wrong value, and is right once the line is sound", async () => {
    const property = fc.asyncProperty(PLANT, async ({ missing, otherwise, fences, retries, fates, other }) => {
      const sound = only([...OFFSETS.filter((offset) => !missing.includes(offset)), ...fences], otherwise);
      const left = [...fates];
      const rig: PointsRig = new PointsRig(
        OFFSETS,
        (...call) => {
          const fate = left.shift();
          rig.delayMs = fate === "late" ? 600 : 5;
          return fate === "lost" ? "ignore" : fate === "busy" ? 6 : sound(...call);
        },
        { retries },
      );
      const attempt = async (offsets: number[], handle = rig.unit(1, "poll")) => {
        const values = await rig
          .ask(offsets, handle)
          .catch((error) => void assert.match(error.code, /^(TIMEOUT|OFFLINE|MODBUS_EXCEPTION)$/));
        values?.forEach((value, index) =>
          assert.ok(value === "refused" || value === 1000 + offsets[index], `${value} at ${offsets[index]}`),
        );
        return values;
      };
      const lastResults = [];
      for (let polls = 0; polls < 100; polls++) {
        const [all] = await rig.run(Promise.all([attempt(OFFSETS), attempt(other, rig.unit(1))]));
        if (polls >= 95 && all) lastResults.push(all);
        await rig.clock.advance(4000);
      }
      const expected = OFFSETS.map((offset) => (missing.includes(offset) ? "refused" : 1000 + offset));
      assert.deepEqual(lastResults.at(-1), expected);
    });
    await fc.assert(property, { seed: 630, numRuns: 25, endOnFailure: true });
  }).timeout(120_000);
});
