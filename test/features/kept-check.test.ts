import assert from "node:assert/strict";
import type { Job } from "../../src/bus";
import { readAnalog } from "../../src/features/analog/read";
import { writeAnalog } from "../../src/features/analog/write";
import { readDigital } from "../../src/features/digital/read";
import { writeDigital } from "../../src/features/digital/write";
import { checkOf } from "../../src/features/kept/check";
import { COIL_CELLS, registerCells } from "../../src/features/modbus";
import { readPoints } from "../../src/features/points/read";
import { writePoints } from "../../src/features/points/write";
import { sendRaw } from "../../src/features/raw";
import { identifyModule } from "../../src/features/setup/identify";
import { storeValues } from "../../src/features/watchdog/stored-values";
import { operateWatchdog, Watchdog } from "../../src/features/watchdog/watchdog";
import { parseMap } from "../../src/maps/parse-map";
import { planWrites } from "../../src/maps/write-plan";
import { dconRequest, order } from "../../src/protocol/dcon-request";
import { t } from "../../src/text";
import { input } from "../../src/values";
import { ListedRig, type OnLine } from "../support/listed-rig";
import { channel } from "../support/rig";

const OFF = [false, false, false, false];
const RL1 = [true, false, false, false];
const WORDS = registerCells({ dataType: "uint16", order: "ABCD" });
const PUMP = { name: "pump", address: 1, model: "LM-7060", keep: { safe: OFF } };
const LEVEL = { name: "level", address: 1, model: "I-7017", keep: { type: "0D" } };
const relays = (safe: boolean[], model = "LM-7060"): OnLine => ({ address: 1, model, keep: { safe } });
const inputs = (type: string): OnLine => ({ address: 1, model: "I-7017", keep: { type } });

/** The first module is on the line, and the second lies beside it. */
function withSpare(original: OnLine, spare: OnLine, row: Record<string, unknown>) {
  const rig = new ListedRig([original, spare], [row]);
  rig.swap(1, 0);
  return rig;
}

function keepArmed(rig: ListedRig, autoReset = false) {
  const { module } = rig.device("pump");
  module.part(Watchdog).keep({ tripAfterMs: 2000, heartbeat: false, autoReset, tripped: () => undefined }, rig.network.feeder);
  return () => operateWatchdog(rig.device("pump", "poll"), "watch", 2000);
}

/** Arms module 1 for 5 s, as the tool of its last owner did. */
const ARM: Job = { lane: "write", owner: { closed: false }, work: (turn) => turn.ask(dconRequest(1, false, order("~3132", t`arm`))) };

const armings = (sent: string[]) => sent.filter((text) => text.startsWith("~0131"));

describe("an analog module with a kept range", () => {
  it("is checked once, and then read as any other", async () => {
    const rig = new ListedRig([inputs("0D")], [LEVEL]);
    await rig.run(readAnalog(rig.device("level"), channel("all")));
    assert.deepEqual(rig.sent(), ["$012", "$01M", "$016", "#01"]);
    await rig.run(readAnalog(rig.device("level"), channel("all")));
    assert.deepEqual(rig.sent(), ["#01"]);
  });

  it("gives no value on another range, names both, and is asked again once a second at most", async () => {
    const rig = new ListedRig([inputs("08")], [LEVEL]);
    const read = () => readAnalog(rig.device("level"), channel(0));
    await rig.fails(read(), "MISMATCH", /type is 08 \(.*V\), not 0D \(.*mA\)/);
    assert.deepEqual(rig.sent(), ["$012", "$01M"]);
    await rig.fails(read(), "MISMATCH");
    assert.deepEqual(rig.sent(), []);
    await rig.clock.advance(1000);
    await rig.fails(read(), "MISMATCH");
    assert.deepEqual(rig.sent(), ["$012", "$01M"]);
  });

  it("gives no value from a spare, wherever in a read or its retry that takes over", async () => {
    for (let afterMs = 0; afterMs < 600; afterMs += 20) {
      const rig = withSpare(inputs("0D"), inputs("08"), LEVEL);
      rig.sim(0).set({ analog: [12] });
      rig.sim(1).set({ analog: [5] });
      const read = () => readAnalog(rig.device("level"), channel(0)).then(({ value }) => value[0]!.value);
      assert.equal(await rig.run(read()), 12);
      rig.sim(0).set({ online: false });
      rig.clock.after(afterMs + 20, () => rig.sim(1).set({ online: true }));
      const first = await rig.run(read().catch(({ code }) => code));
      assert.ok(["MISMATCH", "TIMEOUT"].includes(first), `after ${afterMs} ms: ${first}`);
      await rig.fails(read(), "MISMATCH");
    }
  });

  it("never gives a value on a range that was read anew, though no frame was lost in the swap", async () => {
    const rig = withSpare(inputs("0D"), inputs("08"), LEVEL);
    const read = () => readAnalog(rig.device("level"), channel(0));
    await rig.run(read());
    rig.swap(0, 1);
    await rig.run(identifyModule(rig.device("level").forRepair));
    await rig.fails(read(), "MISMATCH");
  });

  it("is checked again after a minute, and gives values again once it matches", async () => {
    const rig = withSpare(inputs("0D"), inputs("08"), LEVEL);
    const read = () => readAnalog(rig.device("level"), channel(0));
    await rig.run(read());
    rig.swap(0, 1);
    await rig.clock.advance(60_000);
    await rig.fails(read(), "MISMATCH");
    rig.swap(1, 0);
    await rig.clock.advance(1000);
    assert.equal((await rig.run(read())).value[0]!.unit, "mA");
  });

  it("gets no analog write once the write's own read shows another range", async () => {
    const out = (type: string): OnLine => ({ address: 1, model: "I-7024", keep: { type } });
    const rig = withSpare(out("32"), out("30"), { name: "valve", address: 1, model: "I-7024", keep: { type: "32" } });
    await rig.run(writeAnalog(rig.device("valve"), channel(0), 5));
    rig.swap(0, 1);
    await rig.fails(writeAnalog(rig.device("valve"), channel(0), 6), "MISMATCH");
    assert.deepEqual(rig.sim(1).analogOutputs, [0, 0, 0, 0]);
  });

  it("takes a thermocouple's letter in a row whose model is detected", async () => {
    const rig = new ListedRig([{ address: 1, model: "I-7018" }], [{ name: "oven", address: 1, keep: { type: "K" } }]);
    assert.equal((await rig.run(readAnalog(rig.device("oven"), channel(0)))).value[0]!.unit, "°C");
  });

  it("is checked in Modbus mode too, for registers as well", async () => {
    const rig = new ListedRig([{ ...inputs("08"), model: "M-7017" }], [{ ...LEVEL, model: "M-7017" }]);
    await rig.fails(readAnalog(rig.device("level"), channel(0)), "MISMATCH", /type is 08/);
    await rig.fails(WORDS.read(rig.device("level"), 4, 0, 1), "MISMATCH");
  });
});

describe("a relay module with other safe values than are kept", () => {
  it("gives no value, and is sent no on, no toggle, no raw command and no arming", async () => {
    const rig = new ListedRig([relays(RL1)], [PUMP]);
    const pump = rig.device("pump");
    await rig.fails(readDigital(pump), "MISMATCH", /safe is 1000, not 0000/);
    await rig.fails(writeDigital(pump, channel(1), true), "MISMATCH");
    await rig.fails(writeDigital(pump, channel(1), "toggle"), "MISMATCH");
    await rig.fails(writeDigital(pump, channel(1), true, { lengthMs: 100 }), "MISMATCH");
    await rig.fails(sendRaw(rig.network.modules, { closed: false }, "#011101"), "MISMATCH");
    await rig.fails(operateWatchdog(pump, "enable", 1000), "MISMATCH");
    await rig.fails(keepArmed(rig)(), "MISMATCH");
    await rig.clock.advance(10_000);
    assert.deepEqual([rig.switched, rig.sim(0).eepromWrites], [[], 0]);
  });

  it("is sent an off before any of its settings is read", async () => {
    const rig = new ListedRig([{ address: 1, model: "LM-7060", keep: { safe: RL1, powerOn: RL1 } }], [PUMP]);
    await rig.run(writeDigital(rig.device("pump"), channel(0), false));
    assert.deepEqual([rig.sent(), rig.switched], [["$012", "$01M", "#011000"], ["1 0000"]]);
    await rig.fails(readDigital(rig.device("pump")), "MISMATCH");
    await rig.run(writeDigital(rig.device("pump"), channel("all"), 0));
    await rig.run(sendRaw(rig.network.modules, { closed: false }, "#011100"));
  });

  it("is sent only the offs of a mixed write, and those first", async () => {
    const rig = new ListedRig([{ address: 1, model: "LM-7060", keep: { safe: RL1, powerOn: RL1 } }], [PUMP]);
    await rig.fails(writeDigital(rig.device("pump"), channel("all"), { RL2: true, RL1: false }), "MISMATCH", /Only the offs/);
    assert.deepEqual([rig.sent().slice(0, 3), rig.switched], [["$012", "$01M", "#011000"], ["1 0000"]]);
  });

  it("is disarmed if it is found armed, and the outputs that should fall off are switched off", async () => {
    const rig = new ListedRig([relays([false, false, true, true])], [{ ...PUMP, keep: { safe: RL1 } }]);
    const behindTheList = rig.device("pump").forRepair;
    await rig.run(writeDigital(behindTheList, channel("all"), [true, true, false, false]));
    await rig.run(rig.bus.run({ ...ARM, station: behindTheList.module.station }));
    await rig.fails(readDigital(rig.device("pump")), "MISMATCH", /has been disarmed/);
    await rig.clock.advance(30_000);
    assert.deepEqual([rig.switched, rig.sim(0).tripped], [["1 1100", "1 1000"], false]);
  });

  it("is disarmed only once if it cannot say whether it is armed", async () => {
    const rig = new ListedRig([relays(RL1, "ICDAM-7060")], [{ ...PUMP, model: "ICDAM-7060" }]);
    for (let count = 0; count < 5; count++) {
      await rig.fails(readDigital(rig.device("pump")), "MISMATCH");
      await rig.clock.advance(5000);
    }
    assert.deepEqual(
      rig.sent().filter((text) => text.startsWith("~013")),
      ["~0130FF"],
    );
  });

  it("is checked as soon as it returns, though nothing asks for it", async () => {
    const rig = withSpare(relays(OFF), relays(RL1), PUMP);
    rig.sim(0).set({ online: false });
    for (let count = 0; count < 2; count++) await rig.fails(readDigital(rig.device("pump")), "TIMEOUT");
    rig.swap(0, 1);
    await rig.clock.advance(10_000);
    assert.equal(rig.device("pump").module.guard?.mismatch?.code, "MISMATCH");
  });

  it("is not armed when it takes over between two polls of the watchdog, and is once it has been put right", async () => {
    const rig = withSpare(relays(OFF), relays(RL1), PUMP);
    const watch = keepArmed(rig);
    assert.equal((await rig.run(watch())).value.enabled, true);
    rig.swap(0, 1);
    rig.sent();
    await rig.fails(watch(), "MISMATCH");
    await rig.run(operateWatchdog(rig.device("pump"), "reset", 2000));
    await rig.run(operateWatchdog(rig.device("pump"), "disable", 2000));
    await rig.run(operateWatchdog(rig.device("pump"), "reset", 2000));
    assert.deepEqual(armings(rig.sent()), []);
    await rig.run(storeValues(rig.device("pump"), "safe", OFF));
    assert.equal((await rig.run(watch())).value.enabled, true);
  });

  it("is not reset automatically if it comes tripped", async () => {
    const rig = withSpare(relays(OFF), relays(RL1), PUMP);
    rig.swap(0, 1);
    await rig.run(rig.bus.run({ ...ARM, station: rig.device("pump").module.station }));
    await rig.clock.advance(30_000);
    rig.swap(1, 0);
    const watch = keepArmed(rig, true);
    await rig.run(watch());
    rig.swap(0, 1);
    await rig.fails(watch(), "MISMATCH");
    assert.equal(rig.sim(1).tripped, true);
  });

  it("stays armed and in use while its safe values are changed on its card", async () => {
    const rig = new ListedRig([relays(OFF)], [PUMP]);
    const [pump, watch] = [rig.device("pump"), keepArmed(rig)];
    await rig.run(watch());
    await rig.run(writeDigital(pump, channel(0), true));
    const change = async () => (await storeValues(pump, "safe", RL1), watch());
    await rig.run(checkOf(pump.module)!.amend(["safe"], change, () => ({ safe: RL1 })));
    assert.deepEqual([(await rig.run(watch())).value.enabled, rig.switched], [true, ["1 1000"]]);
  });
});

describe("another model at a device's address", () => {
  for (const [model, found] of [
    ["I-7065", "7065"],
    ["I-7017", "7017"],
  ]) {
    it(`is named, and gets not even an off, which stays owed to the right one (${model})`, async () => {
      const rig = withSpare(relays(OFF), { address: 1, model }, PUMP);
      await rig.run(writeDigital(rig.device("pump"), channel(0), true, { lengthMs: 5000 }));
      await rig.run(writeDigital(rig.device("pump"), channel(1), true));
      rig.sim(0).set({ online: false });
      await rig.fails(readDigital(rig.device("pump")), "TIMEOUT");
      rig.swap(0, 1);
      rig.sent();
      await rig.fails(writeDigital(rig.device("pump"), channel(1), false), "MISMATCH", new RegExp(`model is "${found}", not "LM-7060"`));
      await rig.clock.advance(20_000);
      await rig.redeploy();
      await rig.clock.advance(20_000);
      assert.deepEqual(new Set(rig.sent()), new Set(["$012", "$01M"]));
      rig.swap(1, 0);
      await rig.clock.advance(10_000);
      assert.deepEqual(rig.sim(0).outputs, OFF);
    });
  }

  it("is told by the kept name where the model is detected", async () => {
    const rig = new ListedRig([{ address: 1, model: "I-7065" }], [{ name: "pump", address: 1, keep: { name: "7060" } }]);
    await rig.fails(writeDigital(rig.device("pump"), channel(0), false), "MISMATCH", /model is "7065"/);
  });

  it("is not seen in a name that the list keeps, or in one that is no model's", async () => {
    for (const [name, keep] of [
      ["7065", { name: "7065" }],
      ["BOILER", {}],
    ] as const) {
      const rig = new ListedRig([{ address: 1, model: "LM-7060", keep: { name } }], [{ ...PUMP, keep }]);
      await rig.run(writeDigital(rig.device("pump"), channel(0), true));
    }
  });
});

describe("a Modbus relay module with other power-on values than are kept", () => {
  const start = () =>
    new ListedRig(
      [
        { address: 1, model: "M7244", keep: { powerOn: RL1 } },
        { address: 2, model: "M7244" },
      ],
      [{ name: "fan", address: 1, model: "M7244", keep: { powerOn: OFF } }],
    );

  it("gets only the offs of a write of coils, and no write of a register", async () => {
    const rig = start();
    await rig.fails(COIL_CELLS.write(rig.device("fan"), 108, [false, true]), "MISMATCH", /powerOn is 1000, not 0000/);
    await rig.fails(WORDS.write(rig.device("fan"), 109, 1), "MISMATCH");
    await rig.fails(COIL_CELLS.read(rig.device("fan"), 1, 108, 1), "MISMATCH");
    assert.deepEqual(rig.switched, ["1 0000"]);
  });

  it("gets only the offs of a write of points, wherever they stand in the map", async () => {
    const rig = start();
    const points = ["high", "low"].map((name, index) => ({ name, table: "coil", start: 109 - index, writable: true }));
    const map = parseMap({ points });
    const writes = planWrites(map.points, { high: true, low: false }, input("msg.payload"));
    await rig.fails(writePoints(rig.device("fan"), map, writes), "MISMATCH");
    await rig.fails(readPoints(rig.device("fan"), map), "MISMATCH");
    assert.deepEqual(rig.switched, ["1 0000"]);
  });

  it("holds back a broadcast on, but no broadcast off", async () => {
    const rig = start();
    await rig.fails(COIL_CELLS.write(rig.unit(0), 109, true), "MISMATCH");
    await rig.run(COIL_CELLS.write(rig.unit(0), 108, false));
    await rig.clock.advance(200);
    assert.deepEqual(rig.switched, ["1 0000"]);
  });
});
