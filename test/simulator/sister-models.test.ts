import assert from "node:assert/strict";
import { bits, rig } from "./rig";

describe("simulated ICP DAS inputs", () => {
  it("a differential 7017Z has 10 channels of one digit", async () => {
    const { expect } = await rig("7017Z");
    await expect(
      "$01M → !017017Z",
      "$012 → !01000600",
      "@01S → !010",
      `#01 → >${"+05.000".repeat(10)}`,
      "#019 → >+05.000",
      "#01A → ?01",
      "#0109",
    );
    await expect("$016 → !0103FF", "$0150201 → !01", "$016 → !010201", "$015FF", "$0150400 → ?01", "$018C9 → !01C9R08", "$018C09");
  });

  it("a single-ended 7017Z has 20 of two digits", async () => {
    const { module, expect } = await rig({ 2: "7017Z" });
    module.set({ singleEnded: true });
    await expect("@02S → !021", `#02 → >${"+05.000".repeat(20)}`, "$027C00R1A → !02", "$028C00 → !02C00R1A", "$028C0", "#020");
    await expect("#0213 → >+05.000", "#0214 → ?02", "$026 → !020FFFFF", "$025080001 → !02", "$026 → !02080001", "$02503FF");
  });

  it("a 7018Z and a 7019Z have 10 types, which % leaves alone", async () => {
    for (const name of ["7018Z", "7019Z"]) {
      const { expect } = await rig(name);
      await expect(
        "@01S",
        "$016 → !0103FF",
        "$017C9R19 → !01",
        "%0101000600 → !01",
        "$018C9 → !01C9R19",
        "$018C0 → !01C0R0F",
        "#019 → >+025.00",
      );
    }
  });

  it("a 7012 has the 7011's digital side", async () => {
    const { module, expect } = await rig("7012");
    module.set({ analog: [6], inputs: [true], pulses: [3] });
    await expect("@01DO01 → !01", "@01DI → !0100101", "@01RE → !0100003", "@01HI+05.000 → !01", "@01EAM → !01", "@01DI → !0110201");
  });
});

describe("simulated ADAMs", () => {
  it("a 4015 has its own ranges, in engineering format only", async () => {
    const { module, expect } = await rig("ADAM-4015");
    module.set({ analog: [-51, 150, null] });
    await expect("$012 → !01000600", "$016 → !013F", "#01 → >-000000+150.00+888888+025.00+025.00+025.00", "$01B → !0105");
    await expect("%0101000602 → ?01", "$017C0R2E → ?01", "$017C0R24 → !01", "#010 → >-051.00");
  });

  it("a 4018 gives the short under-range marker", async () => {
    const { module, expect } = await rig("ADAM-4018");
    module.set({ analog: [-1] });
    await expect("#010 → >-0000", "%01010F0602 → ?01");
  });

  it("a 4117 may give a type above 30 in its configuration", async () => {
    const { expect } = await rig("ADAM-4117");
    await expect("$017C0R4D → !01", "$012 → !014D0600", "#010 → >+10.000", "$017C1R1A → ?01", "$01B");
  });

  it("a 4051 has 16 inputs", async () => {
    const { module, expect } = await rig("ADAM-4051");
    module.set({ inputs: bits("1000000000000001") });
    await expect("$016 → !800100");
  });

  it("is silent for 7 s after %, while others answer", async () => {
    const { clock, module, expect } = await rig({ 1: "ADAM-4068", 2: "7060" });
    await expect("%0101400600 → !01", "$022 → !02400601");
    await clock.advance(6999);
    await expect("#011101");
    await clock.advance(1);
    await expect("#011001 → >");
    assert.deepEqual(module.outputs, bits("10000000"));
  });
});

describe("a simulated custom input", () => {
  it("takes any type of its vendors' tables", async () => {
    const { expect } = await rig({ 1: "custom:12AI", 2: "I-custom:2AI" });
    await expect("%01014D0600 → !01", "#01B → >+10.000", "%0101800600 → !01", "#010 → >+025.00", "%02024D0600 → ?02");
  });
});
