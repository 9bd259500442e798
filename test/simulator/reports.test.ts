import assert from "node:assert/strict";
import { bits, rig } from "./rig";

describe("simulated modules that speak unasked", () => {
  it("an R4060's remote settings follow its manual's examples", async () => {
    const { expect } = await rig("R4060");
    await expect("#01M → !01M11", "#01M25 → !01M", "#01M → !01M25", "#01M53 → ?01", "#01M20 → ?01");
    await expect("#01R → !01R02", "#01R03 → !03", "#01R → !01R03", "#01T → !01T01", "#01T04 → !01", "#01T → !01T04", "#01T00 → ?01");
  });

  it("in normal mode a change is kept quiet", async () => {
    const { module, heard } = await rig("R4060");
    module.set({ inputs: [true] });
    assert.equal(await heard(1000), "");
  });

  it("a report is repeated at the interval", async () => {
    const { module, clock, chunks, expect } = await rig("R4060");
    await expect("#01M43 → !01M", "#01T04 → !01", "@012 → >");
    module.set({ inputs: [true] });
    await clock.advance(1000);
    assert.deepEqual(
      chunks.map(({ atMs, chunk }) => `${atMs} ${chunk}`),
      ["0 !01020100\r", "20 !01020100\r", "40 !01020100\r"],
    );
  });

  it("a newer change cancels the repeats of the older", async () => {
    const { module, heard, expect } = await rig("R4060");
    await expect("#01M42 → !01M");
    module.set({ pulses: [1000] });
    assert.equal(await heard(1000), "!01000100\r!01000000\r!01000000\r");
  });

  for (const [mode, frames] of [
    [2, "#020005\r>\r"],
    [3, "#021001\r#021201\r>\r>\r"],
  ]) {
    it(`in mode ${mode} the target obeys the remote frame and answers it`, async () => {
      const { line, module, heard, expect } = await rig({ 1: "R4060", 2: "7067" });
      await expect(`#01M${mode}1 → !01M`);
      module.set({ inputs: bits("101") });
      assert.equal(await heard(), frames);
      assert.deepEqual(line.modules[1].outputs, bits("1010000"));
    });
  }

  it("a 7053DF reports its own toggling, but not from while the line was closed or it was off the line", async () => {
    const { module, clock, heard, close, reopen } = await rig("7053DF", { lively: true });
    assert.equal(await heard(2000), "!01000100\r");
    await close();
    assert.equal(clock.pending, 0);
    await clock.advance(60_000);
    await reopen();
    module.set({ online: false });
    assert.equal(await heard(10_000), "");
    module.set({ inputs: new Array(16).fill(false) });
    assert.equal(clock.pending, 0);
  });
});
