import assert from "node:assert/strict";
import { rig } from "./rig";

/** Channel 0 in engineering, percent and hex format. */
async function fields(model: string, type: string, value: number | null) {
  const { clock, module, ask, expect } = await rig(model);
  module.set({ analog: [value] });
  const read = [];
  for (const format of ["00", "01", "02"]) {
    await expect(`%0101${type}06${format} → !01`);
    await clock.advance(7000);
    read.push((await ask("#010")).slice(1, -1));
  }
  return read.join(" ");
}

describe("simulated analog inputs", () => {
  for (const [model, type, value, expected] of [
    ["LM-7018", "00", 15, "+15.000 +100.00 7FFF"],
    ["LM-7018", "01", -50, "-50.000 -100.00 8000"],
    ["LM-7018", "02", 0, "+000.00 +000.00 0000"],
    ["LM-7018", "03", -500, "-500.00 -100.00 8000"],
    ["LM-7018", "04", 1, "+1.0000 +100.00 7FFF"],
    ["LM-7018", "05", -2.5, "-2.5000 -100.00 8000"],
    ["LM-7018", "06", 10, "+10.000 +050.00 4000"],
    ["LM-7018", "0E", 550, "+0550.0 +050.00 4000"],
    ["LM-7018", "0F", -250, "-0250.0 -017.86 E924"],
    ["LM-7018", "10", 400, "+400.00 +100.00 7FFF"],
    ["LM-7018", "11", -250, "-250.00 -027.78 DC71"],
    ["LM-7018", "12", 1750, "+1750.0 +100.00 7FFF"],
    ["LM-7018", "13", 0, "+0000.0 +000.00 0000"],
    ["LM-7018", "14", 1800, "+1800.0 +100.00 7FFF"],
    ["LM-7018", "15", 1300, "+1300.0 +100.00 7FFF"],
    ["LM-7018", "16", 2320, "+2320.0 +100.00 7FFF"],
    ["LM-7018", "17", -200, "-200.00 -025.00 E000"],
    ["LM-7018", "18", 100, "+100.00 +050.00 4000"],
    ["I-7018", "0E", 380, "+380.00 +050.00 4000"],
    ["ADAM-4118", "0F", 685, "+0685.0 +050.00 4000"],
    ["I-7017", "07", 16, "+16.000 +075.00 C000"],
    ["I-7017", "1A", 20, "+20.000 +100.00 FFFF"],
    ["I-7033", "23", 150, "+150.00 +025.00 2000"],
    ["LM-7018BL", "0F", null, "+8888.8 +8888.8 7FFF"],
    ["LM-7018", "0F", 1401, "+9999.9 +9999.9 7FFF"],
    ["LM-7018", "0F", -251, "-9999.9 -9999.9 8000"],
    ["I-7018", "0F", null, "+9999.9 +9999.9 7FFF"],
    ["I-7033", "80", -150, "-150.00 -025.00 E000"],
    ["I-7033", "28", -81, "-0000 -0000 8000"],
    ["ADAM-4117", "15", -7.5, "-07.500 -050.00 C000"],
    ["I-7013", "20", 101, "+9999 +9999 7FFF"],
    ["I-7013", "20", -101, "-0000 -0000 8000"],
    ["ADAM-4018+", "0F", null, "+888888 +888888 FFFF"],
    ["ADAM-4018+", "0F", -1, "-000000 -000000 0000"],
    ["I-7017", "08", 11, "+9999.9 +9999.9 7FFF"],
    ["I-7017", "08", null, "+00.000 +000.00 0000"],
    ["I-7017", "07", null, "-9999.9 -9999.9 0000"],
  ] as const) {
    it(`a ${model} of type ${type} gives ${expected} for ${value ?? "an open wire"}`, async () => {
      assert.equal(await fields(model, type, value), expected);
    });
  }

  it("all channels come in one reply, and one by its number", async () => {
    const { module, expect } = await rig("I-7017");
    module.set({ analog: [4.981, 2.498, 4.981, 10, 0.998, 0.5, 10, 0.998] });
    await expect("#01 → >+04.981+02.498+04.981+10.000+00.998+00.500+10.000+00.998", "#012 → >+04.981", "#019 → ?01");
  });

  it("a disabled channel is spaces", async () => {
    const { expect } = await rig("7018");
    await expect("$0155A → !01", "$016 → !015A", "#01 → >       +0025.0       +0025.0+0025.0       +0025.0       ");
    await expect("%01010F0602 → !01", "#01 → >    0249    02490249    0249    ");
  });

  it("a type or format that the model lacks is refused", async () => {
    const { expect } = await rig({ 1: "7018T", 2: "7015" });
    await expect("%0101050600 → ?01", "%0101400600 → ?01", "%01010F0603 → ?01", "%01010E0680 → !01", "$012 → !010E0680", "$02540 → ?02");
  });

  it("left alone, a temperature drifts between 20 and 30 °C and crosses 25 every 15 s, with no timer running", async () => {
    const { ask, clock } = await rig("7018", { lively: true });
    const values = [];
    for (let second = 0; second < 60; second++) values.push(Number((await ask("#010", 1000)).slice(1)));
    assert.deepEqual([Math.round(Math.min(...values)), Math.round(Math.max(...values))], [20, 30]);
    assert.equal(values.slice(1).filter((value, index) => value > 25 !== values[index] > 25).length, 4);
    assert.equal(clock.pending, 0);
  });

  it("the cold junction's offset shifts it and the thermocouples", async () => {
    const { module, expect } = await rig("7018");
    module.set({ coldJunction: 25.4, analog: [100] });
    await expect("$013 → >+0025.4", "$019+0010 → !01", "$013 → >+0025.6", "$019-0064 → !01", "#010 → >+0099.0", "$019+1001 → ?01");
  });

  it("calibration is locked at first and after a power cycle", async () => {
    const { module, expect } = await rig("7018");
    await expect("$011 → ?01", "~01E1 → !01", "$011 → !01", "$010 → !01", "~01E0 → !01", "$010 → ?01", "~01E1 → !01");
    module.set({ powerCycle: true });
    await expect("$010 → ?01");
  });

  it("a 7018+ has its own commands, and no name or calibration lock", async () => {
    const { module, expect } = await rig("7018+");
    await expect("$01M", "~01E1", "$011", "$011C4 → !01", "$010C5 → !01", "$010C8 → ?01", "$019+0042 → !01", "$013 → >+0025.6");
    await expect("$017C5R05 → !01", "$018C5 → !01C5R05", "$017C5R08 → ?01", "#015 → >+1.2500", "$01X1200 → !01", "$01Y → !011200");
    await expect("%01010F0680 → !01", "$018C5 → !01C5R05", "$01B → !011");
    module.set({ analog: [null] });
    await expect("$01B → !010");
  });

  it("a diagnosis means what the vendor means by it", async () => {
    const { line, expect } = await rig({ 1: "I-7011", 2: "ADAM-4018+", 3: "LM-7011" });
    await expect("$01B → !010", "$02B → !0200", "$03B");
    line.modules[0].set({ analog: [null] });
    line.modules[1].set({ analog: [20, null, 2000] });
    await expect("$01B → !011", "$02B → !0206");
  });
});
