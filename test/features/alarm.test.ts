import assert from "node:assert/strict";
import { clearAlarm, configureAlarm, readAlarm } from "../../src/features/analog/alarm";
import { writeDigital } from "../../src/features/digital/write";
import { configureModule } from "../../src/features/setup/configure";
import { channel, Rig } from "../support/rig";
import { valueOf } from "../support/transcript";

describe("a 7011's alarms", () => {
  let rig: Rig;
  const configure = (payload: object, model = "LM-7011") => valueOf(configureAlarm(rig.module(1, model), payload));
  const alarmsAt = async (celsius: number) => {
    rig.sim(1).set({ analog: [celsius] });
    const { low, high } = await rig.run(valueOf(readAlarm(rig.module(1))));
    assert.deepEqual(rig.sim(1).outputs, [low, high]);
    return [low && "low", high && "high"].filter(Boolean).join();
  };
  beforeEach(() => (rig = new Rig({ 1: "LM-7011" })));

  it("follow the input when momentary", async () => {
    const wanted = { mode: "momentary", lowLimit: 10, highLimit: 80.5 };
    assert.deepEqual(await rig.run(configure(wanted)), { ...wanted, low: false, high: false });
    assert.deepEqual([await alarmsAt(90), await alarmsAt(50), await alarmsAt(5)], ["high", "", "low"]);
  });

  it("hold until cleared when latched", async () => {
    await rig.run(configure({ mode: "latched", lowLimit: 10, highLimit: 80 }));
    assert.deepEqual([await alarmsAt(90), await alarmsAt(50)], ["high", "high"]);
    assert.equal((await rig.run(valueOf(clearAlarm(rig.module(1))))).high, false);
  });

  it("are written only where they differ", async () => {
    for (let count = 0; count < 2; count++) await rig.run(configure({ mode: "latched", lowLimit: 10, highLimit: 80 }));
    assert.equal(rig.sim(1).eepromWrites, 3);
  });

  it("end before their limits move, so that no output is raised on the way", async () => {
    await rig.run(configure({ mode: "latched", highLimit: 80 }));
    await rig.run(configure({ mode: "off", highLimit: 0 }));
    assert.deepEqual(rig.sim(1).outputs, [false, false]);
  });

  it("keep writes, the type and the format out while they are on", async () => {
    await rig.run(configure({ mode: "momentary" }));
    await rig.fails(writeDigital(rig.module(1), channel(0), true), "REJECTED", /alarm mode to off/);
    for (const change of [{ type: "J" }, { format: "hex" }])
      await rig.fails(configureModule(rig.module(1), change), "BAD_INPUT", /alarms on/);
    assert.equal((await rig.run(configureModule(rig.module(1), { filter: 50 }))).description.filter, 50);
  });

  it("take no limit that is out of range, out of order, or in doubt", async () => {
    await rig.fails(configure({ lowLimit: 0, highLimit: 1500 }), "BAD_INPUT", /from -250 to 1400/);
    await rig.fails(configure({ highLimit: 1390 }, "7011"), "UNKNOWN_MODEL", /LM-7011, I-7011/);
    await rig.run(configure({ highLimit: 50 }));
    await rig.fails(configure({ lowLimit: 60 }), "BAD_INPUT", /above the high limit/);
    assert.equal(rig.sim(1).eepromWrites, 1);
  });

  it("are polled with one command, and their limits read again after a change, a failure or a minute", async () => {
    const poll = async () => {
      rig.sent();
      const { high, highLimit } = await rig.run(valueOf(readAlarm(rig.module(1, "LM-7011", "poll"))));
      return `${rig
        .sent()
        .filter((text) => text.startsWith("@"))
        .join(" ")}: ${high} ${highLimit}`;
    };
    await rig.run(configure({ mode: "momentary", lowLimit: 10, highLimit: 80 }));
    assert.equal(await poll(), "@01RL @01RH @01DI: false 80");
    rig.sim(1).set({ analog: [90] });
    assert.equal(await poll(), "@01DI: true 80");
    await rig.run(configure({ highLimit: 95 }));
    assert.equal(await poll(), "@01RL @01RH @01DI: false 95");
    rig.line.faults.once({ kind: "lose-reply" }, "@01DI");
    assert.equal(await poll(), "@01DI @01DI @01RL @01RH: false 95");
    await rig.clock.advance(60_000);
    assert.equal(await poll(), "@01RL @01RH @01DI: false 95");
    const other = await rig.line.open({ data: () => undefined, lost: () => undefined });
    other.write(Buffer.from("@01HI+0099.0\r"));
    await rig.clock.advance(100);
    assert.equal((await rig.run(valueOf(readAlarm(rig.module(1, "LM-7011"))))).highLimit, 99);
    assert.equal(await poll(), "@01RL @01RH @01DI: false 99");
  });

  it("need engineering format", async () => {
    await rig.run(configureModule(rig.module(1), { format: "percent" }));
    await rig.fails(configure({ mode: "latched" }), "BAD_INPUT", /engineering/);
  });
});
