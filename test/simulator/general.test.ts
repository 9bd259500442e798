import assert from "node:assert/strict";
import { namesOf } from "../../src/catalog/lookup";
import { MODELS } from "../../src/catalog/models";
import { rig } from "./rig";

describe("simulated DCON modules of any kind", () => {
  it("every DCON name in the catalog answers with its configuration", async () => {
    for (const name of MODELS.filter((row) => row.protocol !== "modbus").flatMap(namesOf)) {
      assert.match(await (await rig(name)).ask("$012"), /^!01(40|0F|00|08|20|32|3F|50)060[0-4]\r$/, name);
    }
  });

  it("names and firmware are as in the manuals", async () => {
    await (await rig({ 1: "LM-7041", 3: "LM-7067D" })).expect("$01M → !017041", "$03M → !037067D", "$01F → !01070920", "$012 → !01400600");
    await (await rig({ 1: "C-7042", 3: "C-7060D" })).expect("$01M → !017042", "$03M → !037060D", "$01F → !01040101");
    await (await rig({ 1: "7018", 3: "7011D" })).expect("$01M → !017018", "$03M → !037011D", "$012 → !010F0600");
    await (await rig("R4060")).expect("$01M → !014060", "$01F → !01AABA5", "$012 → !01400601");
    await (await rig("ADAM-4017+")).expect("$01M → !014017P");
  });

  it("a new name is kept if it is short enough", async () => {
    const { expect } = await rig({ 1: "7043", 2: "R4060" });
    await expect("~01O7043D → !01", "$01M → !017043D", "~01O1234567 → ?01", "~01O$02M → !01", "$01M → !01$02M");
    await expect("~02OBoiler room no1 → !02", "$02M → !02Boiler room no1");
  });

  it("bad syntax and other addresses get silence", async () => {
    const { expect } = await rig({ 10: "7060" });
    await expect("$0a2", "$0Am", "$0A", "$0A22", "$012", "0A2", "!0A2", "$0A2B7", "", "$0A2 → !0A400601");
  });

  it("with checksums on, only a right one is answered, broadcasts included", async () => {
    const { expect, clock, module } = await rig("7050", { checksum: true });
    await expect("$012", "$012B8", "$012B7 → !01400640B0", "#01000044 → >3E", "~013101A4 → !0182");
    await clock.advance(90);
    await expect("~**D2");
    await clock.advance(90);
    await expect("~**");
    assert.equal(module.tripped, false);
    await clock.advance(10);
    assert.equal(module.tripped, true);
  });

  it("a new address counts at once, and the reply comes from it", async () => {
    const { line, module, expect } = await rig("7050");
    await expect("%0102400600 → !02", "$012", "$022 → !02400600");
    assert.equal(line.find({ protocol: "dcon", address: 2 }), module);
    assert.equal(line.find({ protocol: "dcon", address: 1 }), undefined);
    assert.equal(line.find({ protocol: "modbus", address: 2 }), undefined);
    assert.equal(module.eepromWrites, 1);
  });

  it("without INIT* a new baud rate or checksum is refused, like a wrong type", async () => {
    const { module, expect } = await rig("7050");
    module.set({ init: true });
    await expect("%0102400500 → ?01", "%0102400640 → ?01", "%01020F0600 → ?01", "%0102400608 → ?01", "$012 → !01400600");
    assert.equal(module.eepromWrites, 0);
  });

  it("in INIT mode it listens at 00 and 9600 baud, and new line settings wait for a power cycle", async () => {
    const { module, expect, setBaudRate } = await rig("7050", { checksum: true, line: { baudRate: 19200, parity: "none", stopBits: 1 } });
    module.set({ init: true, powerCycle: true });
    await expect("$002");
    await setBaudRate(9600);
    await expect("$012", "$002 → !01400740", "%0002400B00 → ?00", "%0002400500 → !02", "$002 → !02400500", "$00M → !007050");
    module.set({ init: false, powerCycle: true });
    await expect("$002", "$022");
    await setBaudRate(4800);
    await expect("$022 → !02400500");
  });

  it("a power cycle sets the reset flag, loads the power-on value and forgets counts and latches", async () => {
    const { module, expect } = await rig("I-7050");
    await expect("$015 → !011", "$015 → !010", "@01AA → >", "~015P → !01", "@0155 → >");
    module.set({ pulses: [5] });
    module.set({ powerCycle: true });
    await expect("$015 → !011", "@01 → >AA00", "#010 → !0100000", "$01L1 → !000000");
  });

  it("a Link-Max analog module has a reset flag too", async () => {
    const { module, expect } = await rig("LM-7018");
    await expect("$015 → !011", "$015 → !010");
    module.set({ powerCycle: true });
    await expect("$015 → !011");
  });

  it("a module that is off the line neither obeys nor answers", async () => {
    const { module, expect } = await rig("7060");
    module.set({ online: false });
    await expect("@01F");
    module.set({ online: true });
    await expect("@01 → >0000");
  });
});
