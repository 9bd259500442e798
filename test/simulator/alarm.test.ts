import { rig } from "./rig";

describe("the simulated 7011", () => {
  it("its outputs obey the host only while alarms are off", async () => {
    const { module, expect } = await rig("7011");
    module.set({ inputs: [true] });
    await expect("@01DI → !0100001", "@01DO01 → !01", "@01DI → !0100101", "@01DO04 → ?01", "@01", "$016");
    await expect("@01EAL → !01", "@01DI → !0120001", "@01DO01 → ?01", "@01DA → !01", "@01DO01 → !01");
  });

  it("a limit must be padded to the range's own format", async () => {
    const { expect } = await rig("7011");
    await expect("@01HI+05.000 → ?01", "%0101000600 → !01", "@01HI+5.000 → ?01");
    await expect("@01HI+05.000 → !01", "@01LO-05.000 → !01", "@01RH → !01+05.000", "@01RL → !01-05.000");
  });

  it("a momentary alarm follows the value", async () => {
    const { module, expect } = await rig("7011");
    await expect("@01LO+0010.0 → !01", "@01HI+0030.0 → !01", "@01EAM → !01");
    for (const [value, outputs] of [
      [31, "02"],
      [9, "01"],
      [30, "00"],
      [null, "02"],
    ] as const) {
      module.set({ analog: [value] });
      await expect(`@01DI → !011${outputs}00`);
    }
  });

  it("a latched alarm stays until it is cleared", async () => {
    const { module, expect } = await rig("7011");
    await expect("@01LO+0010.0 → !01", "@01EAL → !01");
    module.set({ analog: [5], inputs: [true] });
    module.set({ analog: [20] });
    await expect("@01DI → !0120101", "@01CA → !01", "@01DI → !0120001");
  });

  it("a latched alarm catches a peak of the drift that nobody read", async () => {
    const { clock, module, expect } = await rig("7011", { lively: true });
    module.set({ inputs: [false] });
    await expect("@01HI+0029.0 → !01", "@01EAL → !01", "@01DI → !0120000");
    await clock.advance(18_000);
    await expect("#01 → >+0025.0", "@01DI → !0120200");
  });

  it("counts events", async () => {
    const { module, expect } = await rig("7011");
    module.set({ pulses: [9882] });
    await expect("@01RE → !0109882", "@01CE → !01", "@01RE → !0100000");
  });

  it("a 7011D shows the host's number only once the host has the display", async () => {
    const { expect } = await rig({ 1: "7011", 2: "7011D" });
    await expect("$018", "$028 → !021", "$02Z-300.25 → ?02", "$0282 → !02", "$028 → !022", "$02Z+123.35 → !02", "$0283 → ?02");
    await expect("$02Z-300.25 → !02", "$02Z+1.2.35 → ?02");
  });
});
