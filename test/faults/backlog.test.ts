import assert from "node:assert/strict";
import fc from "fast-check";
import { admit } from "../../src/bus/scheduling/backlog";

const switches = fc.option(
  fc.uniqueArray(fc.tuple(fc.nat(3), fc.boolean()), { minLength: 1, selector: ([output]) => output }).map((pairs) => new Map(pairs)),
  { nil: undefined, freq: 6 },
);

describe("any backlog of writes to a silent module", () => {
  it("keeps the newest for each output last, keeps other changes in order, and lets no on pass an off", () => {
    const property = fc.property(fc.array(switches, { maxLength: 10 }), (all) => {
      const asked = all.map((each, number) => ({ switches: each, number }));
      const kept = asked.reduce<typeof asked>((waiting, write) => admit(waiting, write), []);
      const numbers = (writes: typeof asked) => writes.map(({ number }) => number);
      const others = (writes: typeof asked) => numbers(writes.filter((write) => !write.switches));
      assert.deepEqual(others(kept), others(asked));
      for (const output of [0, 1, 2, 3]) {
        const [wanted, sent] = [asked, kept].map((writes) => writes.filter((write) => write.switches?.has(output)));
        assert.equal(sent.at(-1), wanted.at(-1));
        assert.deepEqual(
          numbers(sent),
          numbers(sent).toSorted((a, b) => a - b),
        );
        if (wanted.length === 0 || wanted.some((write) => write.switches!.get(output))) continue;
        // It is only ever switched off, so whatever may switch something on after that was asked for finds it off.
        const mayTurnOn = kept.filter((write) => write.number > wanted[0].number && !write.switches?.has(output));
        for (const write of mayTurnOn.filter((each) => !each.switches || [...each.switches.values()].includes(true))) {
          assert.ok(kept.indexOf(sent[0]) < kept.indexOf(write), `write ${write.number} passes the off for output ${output}`);
        }
      }
    });
    fc.assert(property, { seed: 4060, numRuns: 20_000 });
  });
});
