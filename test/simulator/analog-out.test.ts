import assert from "node:assert/strict";
import { rig } from "./rig";

describe("simulated analog outputs", () => {
  it("a 7021 takes an unsigned value, and moves to its limit while refusing one beyond it", async () => {
    const { module, expect } = await rig("7021");
    await expect("#0105.000 → >", "#01+06.000", "#010+06.000");
    assert.deepEqual(module.analogOutputs, [5]);
    await expect("#0112.000 → ?01");
    assert.deepEqual(module.analogOutputs, [10]);
    await expect("%0101330600 → ?01", "%0101310600 → !01");
    assert.deepEqual(module.analogOutputs, [4]);
  });

  it("a 7024 takes a channel and a sign, and rests at zero once tripped", async () => {
    const { clock, module, expect } = await rig("7024");
    await expect("%0101330600 → !01", "#012-05.000 → >", "#013-11.000 → ?01", "#014+01.000 → ?01", "~013101 → !01");
    assert.deepEqual(module.analogOutputs, [0, 0, -5, -10]);
    await clock.advance(100);
    await expect("#010+01.000 → !");
    assert.deepEqual(module.analogOutputs, [0, 0, 0, 0]);
  });

  it("a 7024 reads back, and goes to what it stored on a trip and a restart", async () => {
    const { clock, module, expect } = await rig("7024");
    await expect("#012+04.500 → >", "$0182 → !01+04.500", "$0162 → !01+04.500", "$0184 → ?01", "~0152 → !01");
    await expect("#012+01.000 → >", "$0142 → !01", "~0142 → !01+04.500", "$0172 → !01+01.000", "#012+09.000 → >");
    module.set({ powerCycle: true });
    assert.deepEqual(module.analogOutputs, [0, 0, 1, 0]);
    await expect("#012+09.000 → >", "~013101 → !01");
    await clock.advance(100);
    await expect("$0182 → !01+04.500", "$0162 → !01+09.000");
    module.set({ powerCycle: true });
    assert.deepEqual([module.analogOutputs, module.calibrations], [[0, 0, 4.5, 0], 0]);
  });

  it("a 7021 takes the same commands without a channel", async () => {
    const { module, expect } = await rig("7021");
    await expect("#0105.000 → >", "$018 → !0105.000", "$016 → !0105.000", "$0180", "~015 → !01", "~014 → !0105.000");
    await expect("#0102.000 → >", "$014 → !01", "#0107.000 → >");
    module.set({ powerCycle: true });
    assert.deepEqual(module.analogOutputs, [2]);
  });

  it("a 7022 has a type for each channel, and no signs", async () => {
    const { module, expect } = await rig("7022");
    module.set({ channelTypes: ["31"] });
    await expect("$012 → !013F0600", "$0190 → !0110", "$0191 → !0120", "$0192 → ?01", "~0140 → !0104.000");
    await expect("#01012.000 → >", "#011+05.000", "#01112.000 → ?01", "$0180 → !0112.000");
    await expect("%0101320600 → ?01", "%01023F0600 → !02", "$0290 → !0210");
    assert.deepEqual(module.analogOutputs, [12, 10]);
  });

  it("a 7022 is calibrated by the 7024's read of a power-on value", async () => {
    const { module, expect } = await rig("7022");
    await expect("$0170 → !01");
    assert.equal(module.calibrations, 1);
  });

  it("a custom model reads back, and stores nothing", async () => {
    const { expect } = await rig({ 1: "custom:1AO", 2: "custom:12AO" });
    await expect("#0103.000 → >", "$018 → !0103.000", "#02B+03.000 → >", "$028B → !02+03.000", "~025B", "$024B", "~024B");
  });
});
