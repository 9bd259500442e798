import assert from "node:assert/strict";
import { rig } from "./rig";

describe("simulated 32-bit counters", () => {
  it("a 7080 counts, and a clear leads to its preset", async () => {
    const { module, expect } = await rig("7080");
    module.set({ pulses: [30], preset: [null, 0xabcd] });
    await expect("$012 → !01500600", "$01M → !017080", "#010 → >0000001E", "#012 → ?01", "$0131 → !01FFFFFFFF");
    await expect("@01G1 → !010000ABCD", "$0161 → !01", "#011 → >0000ABCD", "#010 → >0000001E");
  });

  it("wraps after 32 bits, and its flag stays up until a clear", async () => {
    const { module, expect } = await rig("7080");
    module.set({ counts: [0xfffffffe], pulses: [1] });
    await expect("#010 → >FFFFFFFF", "$0170 → !010");
    module.set({ pulses: [3] });
    await expect("#010 → >00000002", "$0170 → !011", "$0170 → !011", "$0171 → !010", "$0160 → !01", "$0170 → !010");
  });

  it("goes from its maximum to its preset, however often", async () => {
    const { module, expect } = await rig("7080");
    module.set({ preset: [10], maximum: [19], counts: [19], pulses: [1] });
    await expect("#010 → >0000000A", "$0130 → !0100000013");
    module.set({ pulses: [1e12] });
    await expect("#010 → >0000000A");
    module.set({ powerCycle: true, pulses: [2] });
    await expect("#010 → >0000000C", "$0170 → !010");
  });

  it("a 4080 has no preset, and reading its flag lowers it", async () => {
    const { module, expect } = await rig({ 0x13: "ADAM-4080" });
    module.set({ maximum: [null, 9], pulses: [0, 12] });
    await expect("@13G1", "#131 → >00000002", "$1371 → !131", "$1371 → !130", "$1361 → !13", "#131 → >00000000");
  });

  it("type 51 measures the frequency, and counts nothing meanwhile", async () => {
    const { clock, module, expect } = await rig("7080");
    module.set({ frequency: [30] });
    await clock.advance(2000);
    await expect("#010 → >0000003C", "%0101400600 → ?01", "%0101510600 → !01", "$012 → !01510600", "#010 → >0000001E");
    await clock.advance(2000);
    await expect("%0101500600 → !01", "#010 → >0000003C");
  });

  it("left alone it counts for hours with no timer, until it is set", async () => {
    const { clock, module, expect } = await rig("7080", { lively: true });
    await clock.advance(36_000_000);
    await expect("#010 → >0002BF20", "#011 → >00046500");
    assert.equal(clock.pending, 0);
    module.set({ counts: [7] });
    await clock.advance(1000);
    await expect("#010 → >00000007", "#011 → >00046508");
  });
});
