import assert from "node:assert/strict";
import { loadFixtures } from "../released/support/fixtures";
import { replay } from "../released/support/player";
import { Stage } from "../released/support/stage";

for (const fixtures of loadFixtures()) {
  describe(`what ${fixtures.release.version} offered, in a real Node-RED`, function () {
    this.timeout(120_000);
    const { totals } = fixtures;
    let stage: Stage;

    before(async () => void (stage = await Stage.start({ flow: totals.flow, files: totals.files })));
    after(() => stage?.stop());

    // First, since a context store reads its files at the start, and the next deploy deletes them.
    it(`${totals.name} go on counting`, () => replay(stage, totals.steps));

    for (const group of ["flows", "messages", "errors", "routes"] as const) {
      for (const { name, flow, steps } of fixtures[group]) {
        it(`${group}: ${name}`, async () => {
          await stage.run(flow);
          await replay(stage, steps);
        });
      }
    }

    it("the replay of the totals fails without the stored files", async () => {
      await stage.run(totals.flow);
      await assert.rejects(replay(stage, totals.steps), /payload was \d+, and is 0/);
    });
  });
}
