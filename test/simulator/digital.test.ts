import assert from "node:assert/strict";
import { bits, rig } from "./rig";

describe("simulated digital modules", () => {
  describe("reading", () => {
    for (const [model, inputs, write, data] of [
      ["7041", "10000000000001", "", "2001"],
      ["7042", "", "@011FFF", "1FFF"],
      ["7043", "", "@018001", "8001"],
      ["7044", "0001", "@01FF", "FF08"],
      ["7050", "0000001", "@0181", "8140"],
      ["7052", "10000001", "", "8100"],
      ["7053", "1100010010000000", "", "0123"],
      ["7060", "", "@01F", "0F00"],
      ["7063", "00000001", "@015", "0580"],
      ["7065", "1000", "@011F", "1F01"],
      ["7067", "", "@017F", "7F00"],
      ["7068", "", "@01FF", "FF00"],
      ["R4060", "1111", "@013", "030F"],
    ]) {
      it(`a ${model} lays out its two data bytes as ${data}`, async () => {
        const { module, expect } = await rig(model);
        module.set({ inputs: bits(inputs) });
        if (write) await expect(`${write} → >`);
        await expect(`@01 → >${data}`, `$016 → !${data}00`);
      });
    }

    it("a sample keeps the moment of the broadcast, and says when it is read again", async () => {
      const { module, expect } = await rig("R4060");
      module.set({ inputs: bits("1111") });
      await expect("$014 → ?01", "@016 → >", "#**", "@010 → >", "$014 → !106FF00", "$014 → !006FF00");
    });

    it("inputs toggle by themselves until they are set, with no timer running", async () => {
      const { module, clock, expect } = await rig("7060", { lively: true });
      module.set({ inputs: [null, false] });
      await clock.advance(2000);
      assert.deepEqual(module.inputs, bits("1000"));
      await clock.advance(38_000);
      await expect("#010 → >00010", "#011 → >00000");
      assert.equal(clock.pending, 0);
    });
  });

  describe("writing", () => {
    it("an R4060 follows its manual's examples", async () => {
      const { module, expect } = await rig("R4060");
      await expect("#011001 → >", "#01A101 → >");
      assert.deepEqual(module.outputs, bits("1100"));
      await expect("#010005 → >", "#0100FF → ?", "@01 → >0500", "@017 → >", "@010 → >", "@010F → >", "@01 → >0F00");
    });

    it("a channel, a value or a width that the model lacks is refused and changes nothing", async () => {
      const { module, expect } = await rig({ 2: "C-7065D" });
      await expect("@0200 → >", "#021701 → ?", "#021002 → ?", "#020B00 → ?", "#02B001 → ?", "@0220 → ?", "@021 → ?", "@020001 → ?");
      assert.deepEqual(module.outputs, bits("00000"));
    });

    it("each byte of a 16-output module is written without touching the other", async () => {
      const { expect } = await rig("7043");
      await expect("#010B80 → >", "#010A01 → >", "#01B101 → >", "@01 → >8201", "#01B700 → >", "@01 → >0201");
    });

    it("a module without outputs refuses them, and one without inputs refuses counters and latches", async () => {
      const { expect } = await rig({ 1: "7052", 2: "7068" });
      await expect("@010 → ?", "#010000 → ?", "~014P → ?01", "#020 → ?02", "$02L1 → ?02", "$02C → ?02", "$02C0 → ?02");
    });

    it("a 7011's command switches the outputs of an 8-output module", async () => {
      const { expect } = await rig("7050");
      await expect("@01DA → >", "@01 → >DA00");
    });

    it("an ADAM takes only its own three commands", async () => {
      const { expect } = await rig({ 1: "ADAM-4050", 2: "ADAM-4060" });
      await expect("#010081 → >", "#011101 → >", "$016 → !830000", "#01A101 → ?01", "@01", "#010", "$01L1", "~010");
      await expect("#020010 → ?02", "#021301 → >", "$026 → !080000", "$02M → !024060");
    });

    it("a custom model has the channels that it was given", async () => {
      const { module, expect } = await rig("custom:6DI+3DO");
      module.set({ inputs: bits("000001") });
      await expect("#010007 → >", "#011301 → ?", "$016 → !072000", "$01M → !01CUSTOM", "@01");
    });
  });

  describe("counters", () => {
    it("each vendor answers in its manual's form", async () => {
      const { line, expect } = await rig({ 1: "LM-7060", 2: "C-7065", 3: "R4060" });
      line.modules[0].set({ pulses: [0, 0, 150] });
      line.modules[1].set({ pulses: [123] });
      line.modules[2].set({ pulses: [0, 0, 103] });
      await expect("#012 → >00150", "#016 → ?01", "#032 → !0300103", "#025 → ?02", "#020 → !0200123", "$02C0 → !02", "#020 → !0200000");
    });

    it("a count rolls over at 16 bits, however many pulses come at once", async () => {
      const { module, expect } = await rig("I-7060");
      module.set({ pulses: [65535] });
      await expect("#010 → !0165535");
      module.set({ pulses: [65536 * 1e7 + 3] });
      await expect("#010 → !0100002", "@01 → >0000");
    });

    it("falling edges count until the format byte asks for rising ones", async () => {
      const { module, expect } = await rig("I-7060");
      module.set({ inputs: [true] });
      await expect("#010 → !0100000", "%0101400681 → !01");
      module.set({ inputs: [false] });
      await expect("#010 → !0100000");
      module.set({ inputs: [true] });
      await expect("#010 → !0100001", "$012 → !01400681");
    });
  });

  describe("latches", () => {
    it("a Link-Max module remembers pulses until one clear erases both levels", async () => {
      const { module, expect } = await rig("LM-7053");
      module.set({ pulses: new Array(16).fill(1) });
      await expect("$01L0 → !01FFFF00", "$01L1 → !01FFFF00", "$01C → !01", "$01L0 → !01000000", "$01L1 → !01000000", "#010 → >00001");
    });

    it("an ICDAM module answers without its address, and a rise sets only the high latch", async () => {
      const { module, expect } = await rig("C-7053");
      module.set({ inputs: bits("110001001") });
      await expect("$01L1 → !012300", "$01L0 → !000000", "$01L2 → ?01", "$01C → !01", "$01L1 → !000000");
    });
  });
});
