import assert from "node:assert/strict";
import fc from "fast-check";
import { findModel } from "../../src/catalog/lookup";
import { COIL_CELLS, registerCells } from "../../src/features/modbus";
import { only, PointsRig, type Quirk } from "../support/map-unit";
import { endOf } from "./cabinet";

const WORDS = registerCells({ dataType: "uint16", order: "ABCD" });

/** Its holding registers are 256 and 257, and it refuses the others. */
const UNITS: Record<string, Quirk> = {
  "refuses other functions": only([256, 257]),
  "ignores other functions": (code, ...rest) => (code === 3 ? only([256, 257])(code, ...rest) : "ignore"),
};

async function poll(rig: PointsRig, times: number, read: () => Promise<unknown>) {
  const ends: string[] = [];
  while (ends.length < times) ends.push((await rig.clock.advance(1000), await rig.run(endOf(read()))));
  return ends;
}

for (const link of ["serial", "tcp"] as const) {
  describe(`a read that its unit refuses, after lost replies over ${link}`, () => {
    for (const [unit, quirk] of Object.entries(UNITS)) {
      for (const model of [undefined, "modbus:8DO"]) {
        for (const retries of [0, 1]) {
          for (const lost of [1, 2]) {
            it(`is MODBUS_EXCEPTION again after ${lost}, with retries ${retries}, on a ${model ?? "unit"} that ${unit}`, async () => {
              const rig = new PointsRig([256], quirk, { retries }, {}, link);
              if (model) rig.unit(1).module.claim(findModel(model)!);
              const read = () => WORDS.read(rig.unit(1), 3, 300, 1);
              await rig.fails(read(), "MODBUS_EXCEPTION");
              rig.toLose = lost;
              await poll(rig, lost + 1 - retries, read);
              assert.deepEqual(await poll(rig, 5, read), Array(5).fill("MODBUS_EXCEPTION"));
              assert.deepEqual(await rig.run(WORDS.read(rig.unit(1), 3, 256, 2)), [1256, 1257]);
            });
          }
        }
      }
    }

    for (const [node, read] of [
      ["register", (rig: PointsRig) => WORDS.read(rig.unit(1), 3, 300, 1)],
      ["coil", (rig: PointsRig) => COIL_CELLS.read(rig.unit(1), 1, 300, 1)],
    ] as const) {
      it(`ends in MODBUS_EXCEPTION itself on the ${node} node, within a second`, async () => {
        const rig = new PointsRig([256], only([256]), {}, {}, link);
        rig.toLose = 1;
        await rig.fails(read(rig), "MODBUS_EXCEPTION", /from 300 with exception 2/);
        assert.ok(rig.clock.now() < 1000, `${rig.clock.now()} ms`);
      });
    }
  });
}

describe("a read that its unit serves, beside refused ones and refused fences", () => {
  it("is never given another's refusal or value, however replies are lost and held back", async () => {
    const fates = fc.array(fc.constantFrom(5, 5, "lost", 350, 500, 800, 1100, 2500), { maxLength: 30, size: "max" });
    const starts = fc.array(fc.constantFrom(256, 257, 300), { minLength: 20, maxLength: 20 });
    const property = fc.asyncProperty(fates, starts, fc.integer({ min: 0, max: 2 }), async (given, asked, retries) => {
      const left = [...given];
      const quirk: Quirk = (...call) => {
        const fate = left.shift() ?? 5;
        if (fate === "lost") return "ignore";
        rig.delayMs = Number(fate);
        return only([256, 257])(...call);
      };
      const rig: PointsRig = new PointsRig([256], quirk, { retries }, {}, "tcp");
      for (const start of asked) {
        const end = await rig.run(WORDS.read(rig.unit(1), 3, start, 1).then(String, (error) => error.code));
        assert.ok(["TIMEOUT", "OFFLINE", start === 300 ? "MODBUS_EXCEPTION" : String(1000 + start)].includes(end), `${end} at ${start}`);
      }
    });
    await fc.assert(property, { seed: 11, numRuns: 100, endOnFailure: true });
  }).timeout(30_000);
});
