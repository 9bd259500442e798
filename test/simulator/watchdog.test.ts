import assert from "node:assert/strict";
import { bits, rig } from "./rig";

describe("the simulated host watchdog", () => {
  it("trips ten seconds after the last feed, as in the ICDAM manual", async () => {
    const { clock, expect } = await rig("C-7060");
    await expect("~010 → !0100", "~013164 → !01", "~012 → !0164");
    await clock.advance(9000);
    await expect("~**");
    await clock.advance(9999);
    await expect("~010 → !0100");
    await clock.advance(1);
    await expect("~010 → !0104", "~011 → !01", "~010 → !0100");
  });

  it("safe and power-on values are read as the manuals show", async () => {
    const { expect } = await rig("7050");
    await expect("@01AA → >", "~015P → !01", "@0155 → >", "~015S → !01", "~014P → !01AA00", "~014S → !015500", "~014X → ?01");
    await (await rig("7043")).expect("@010000 → >", "~015S → !01", "@01FFFF → >", "~015P → !01", "~014S → !010000", "~014P → !01FFFF");
  });

  it("a trip disarms, holds the safe value over a power cycle, and ignores writes until it is reset", async () => {
    const { clock, module, expect } = await rig("LM-7060");
    await expect("@015 → >", "~015S → !01", "@012 → >", "~01310F → !01", "~012 → !0110F");
    await clock.advance(1500);
    assert.deepEqual(module.outputs, bits("1010"));
    await expect("~012 → !0100F", "@01F → !", "#011101 → !");
    module.set({ powerCycle: true });
    await expect("~010 → !0104", "@01 → >0500", "~011 → !01", "@01 → >0500", "@01F → >");
    assert.equal(clock.pending, 0);
  });

  it("an R4060 shows in its status that it is armed", async () => {
    const { expect } = await rig("R4060");
    await expect("~012 → !010FF", "~013164 → !01", "~010 → !0180", "~013064 → !01", "~010 → !0100", "~013100 → ?01", "~013264 → ?01");
  });

  it("stays armed over a power cycle, which restarts its time", async () => {
    const { clock, module, expect } = await rig("7060");
    await expect("~01310A → !01");
    await clock.advance(900);
    module.set({ powerCycle: true });
    await clock.advance(999);
    assert.equal(module.tripped, false);
    await clock.advance(1);
    assert.equal(module.tripped, true);
  });

  it("trips while the line is closed, without holding a timer", async () => {
    const { clock, module, expect, close, reopen } = await rig("7060");
    await expect("@01F → >", "~01310A → !01");
    await close();
    assert.equal(clock.pending, 0);
    await clock.advance(1000);
    assert.deepEqual(module.outputs, bits("0000"));
    await reopen();
    await expect("~**", "~010 → !0104");
  });

  it("a tripped 7011 acknowledges a write and ignores it", async () => {
    const { clock, expect } = await rig("7011");
    await expect("~0150001 → !01", "~014 → !010001", "~0150003 → !01", "~0150400 → ?01", "~013101 → !01");
    await clock.advance(100);
    await expect("@01DO00 → !01", "@01DI → !0100300");
  });
});
