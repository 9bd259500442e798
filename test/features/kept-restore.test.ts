import assert from "node:assert/strict";
import { namesOf, prefixed } from "../../src/catalog/lookup";
import { MODBUS_MODES, MODELS } from "../../src/catalog/models";
import { writeAnalog } from "../../src/features/analog/write";
import { readDigital } from "../../src/features/digital/read";
import { writeDigital } from "../../src/features/digital/write";
import { backUp } from "../../src/features/kept/backup";
import { restore, verify } from "../../src/features/kept/restore";
import { ListedRig, type OnLine } from "../support/listed-rig";
import { channel } from "../support/rig";

const OFF = [false, false, false, false];
const RL1 = [true, false, false, false];
const OK = { ok: true, differences: [] };

const resultOf = async <T>(rig: ListedRig, got: Promise<{ value: T }>) => (await rig.run(got)).value;
const changes = (sent: string[]) => sent.filter((text) => /^(%|~..[35O]|\$..[57]..)|^.. (05|06|0F|10) /.test(text));

describe("backup", () => {
  it("gives what a relay module can keep, without its address and line settings", async () => {
    const rig = new ListedRig([{ address: 3, model: "LM-7060", keep: { safe: RL1 } }], []);
    assert.deepEqual(await resultOf(rig, backUp(rig.module(3))), { name: "7060", counterEdge: "falling", safe: RL1, powerOn: OFF });
  });

  it("gives, for every model, what its row takes, what it then matches, and what a simulated one is built from", async () => {
    const dcon = MODELS.flatMap((row) => row.vendors.flatMap((vendor) => namesOf(row).map((name) => prefixed(vendor, name))));
    for (const model of new Set([...dcon, ...MODBUS_MODES.map(({ name }) => name), "custom:4DI+4DO", "custom:8AI"])) {
      const first = new ListedRig([{ address: 1, model }], []);
      const keep = await resultOf(first, backUp(first.module(1, model)));
      const second = new ListedRig([{ address: 1, model, keep }], [{ name: "it", address: 1, model, keep }]);
      assert.deepEqual([model, await resultOf(second, verify(second.device("it")))], [model, OK]);
    }
  });
});

describe("verify", () => {
  it("lists each difference, and sends nothing but reads", async () => {
    const keep = { name: "PUMP", counterEdge: "rising", safe: OFF, powerOn: OFF };
    const rig = new ListedRig([{ address: 1, model: "LM-7060", keep: { safe: RL1 } }], [{ name: "pump", address: 1, keep }]);
    assert.deepEqual(await resultOf(rig, verify(rig.device("pump"))), {
      ok: false,
      differences: [
        { key: "name", kept: "PUMP", found: "7060" },
        { key: "counterEdge", kept: "rising", found: "falling" },
        { key: "safe", kept: OFF, found: RL1 },
      ],
    });
    assert.deepEqual(changes(rig.sent()), []);
  });

  it("finds a setting missing that the detected model lacks", async () => {
    const rig = new ListedRig([{ address: 1, model: "LM-7060" }], [{ name: "level", address: 1, keep: { type: "0D" } }]);
    assert.deepEqual((await resultOf(rig, verify(rig.device("level")))).differences, [{ key: "type", kept: "0D", found: null }]);
  });

  it("compares only the model of a device that keeps nothing, and refuses a module that is not listed", async () => {
    const rig = new ListedRig([{ address: 1, model: "I-7065" }], [{ name: "pump", address: 1, model: "I-7060" }]);
    assert.deepEqual((await resultOf(rig, verify(rig.device("pump")))).differences, [{ key: "model", kept: "I-7060", found: "7065" }]);
    await rig.fails(Promise.resolve(rig.module(2)).then(verify), "BAD_CONFIG", /not in the bus's list/);
  });
});

describe("restore", () => {
  const KEPT: [string, NonNullable<OnLine["keep"]>][] = [
    [
      "I-7017",
      { type: "0D", format: "hex", filter: 50, enabledChannels: [true, false, true, true, true, true, true, false], name: "TANK" },
    ],
    ["I-7019R", { channelTypes: ["07", "08", "0F", "0F", "0E", "08", "08", "0D"] }],
    ["ADAM-4017", { type: "0D" }],
    ["I-7011D", { type: "06", safe: [true, false], powerOn: [false, true] }],
    ["I-7080", { type: "51" }],
    ["R4060", { remoteMode: "report", repeats: 2, remoteTarget: 9, repeatInterval: 50 }],
    ["M7244", { pulseTimes: [0, 500, 0, 0], powerOn: RL1 }],
  ];

  for (const [model, keep] of KEPT) {
    it(`gives a new ${model} its kept settings, moves no output, and writes nothing the second time`, async () => {
      const row = { name: "it", address: 1, model, keep };
      const rig = new ListedRig([{ address: 1, model }], [row]);
      assert.equal((await resultOf(rig, verify(rig.device("it")))).ok, false);
      assert.deepEqual([await resultOf(rig, restore(rig.device("it"))), rig.switched], [OK, []]);
      const { eepromWrites } = rig.sim(0);
      assert.deepEqual([await resultOf(rig, restore(rig.device("it"))), rig.sim(0).eepromWrites], [OK, eepromWrites]);
      const built = new ListedRig([{ address: 1, model, keep }], [row]);
      assert.deepEqual(await resultOf(built, verify(built.device("it"))), OK);
    });
  }

  it("stores the values that are on the outputs already, and leaves the others until the user has switched to them", async () => {
    const row = { name: "pump", address: 1, model: "LM-7060", keep: { safe: OFF, powerOn: RL1 } };
    const rig = new ListedRig([{ address: 1, model: "LM-7060", keep: { safe: RL1 } }], [row]);
    const pump = rig.device("pump");
    assert.deepEqual((await resultOf(rig, restore(pump))).differences, [{ key: "powerOn", kept: RL1, found: OFF }]);
    assert.deepEqual(rig.switched, []);
    await rig.run(writeDigital(pump.forRepair, channel(0), true));
    assert.deepEqual(await resultOf(rig, restore(pump)), OK);
    await rig.run(readDigital(pump));
  });

  it("changes an analog output's range only where that leaves its signal at 0", async () => {
    const left = async (type: string, present: number) => {
      const rig = new ListedRig([{ address: 1, model: "I-7024" }], [{ name: "valve", address: 1, model: "I-7024", keep: { type } }]);
      await rig.run(writeAnalog(rig.device("valve").forRepair, channel(0), present));
      const { differences } = await resultOf(rig, restore(rig.device("valve")));
      return [differences.length, rig.sim(0).analogOutputs[0]];
    };
    assert.deepEqual(await left("30", 0), [0, 0]);
    assert.deepEqual(await left("31", 0), [1, 0]);
    assert.deepEqual(await left("30", 5), [1, 5]);
  });

  it("writes nothing to another model, not even the kept name", async () => {
    const rig = new ListedRig(
      [{ address: 1, model: "I-7065" }],
      [{ name: "pump", address: 1, keep: { name: "7060", counterEdge: "rising" } }],
    );
    assert.deepEqual((await resultOf(rig, restore(rig.device("pump")))).differences, [{ key: "model", kept: "7060", found: "7065" }]);
    assert.equal(rig.sim(0).eepromWrites, 0);
  });

  it("leaves a Modbus module's range among the differences, since no source tells how to set it", async () => {
    const rig = new ListedRig([{ address: 1, model: "M-7017" }], [{ name: "level", address: 1, model: "M-7017", keep: { type: "0D" } }]);
    assert.deepEqual((await resultOf(rig, restore(rig.device("level")))).differences, [{ key: "type", kept: "0D", found: "08" }]);
  });
});

describe("restore from another address", () => {
  const PUMP = { name: "pump", address: 5, model: "LM-7060", keep: { counterEdge: "rising", safe: OFF } };
  const SPARE: OnLine = { address: 1, model: "LM-7060", keep: { safe: RL1 } };

  it("moves the spare to a device that has gone offline, and puts it right", async () => {
    const rig = new ListedRig([SPARE], [PUMP]);
    for (let count = 0; count < 2; count++) await rig.fails(readDigital(rig.device("pump")), "TIMEOUT");
    assert.deepEqual([await resultOf(rig, restore(rig.device("pump"), 1)), rig.sim(0).address, rig.switched], [OK, 5, []]);
    await rig.run(writeDigital(rig.device("pump"), channel(1), true));
  });

  it("looks for it on the device's own baud rate and checksum setting, and says so if it is on others", async () => {
    const own = { baudRate: 19200, checksum: true };
    const rig = new ListedRig([{ ...SPARE, ...own }], [{ ...PUMP, ...own }]);
    assert.deepEqual([await resultOf(rig, restore(rig.device("pump"), 1)), rig.sim(0).address], [OK, 5]);
    const other = new ListedRig([SPARE], [{ ...PUMP, ...own }]);
    await other.fails(restore(other.device("pump"), 1), "TIMEOUT", /19200 baud, with the checksum on/);
  });

  it("moves a Modbus spare, an ADAM, and one from the address of a device that is not fitted", async () => {
    for (const model of ["M7244", "ADAM-4017", "LM-7060"]) {
      const rows = [
        { name: "new", address: 5, model, keep: {} },
        { name: "old", address: 1, model, fitted: false },
      ];
      const rig = new ListedRig([{ address: 1, model }], rows);
      assert.deepEqual([await resultOf(rig, restore(rig.device("new"), 1)), rig.sim(0).address], [OK, 5]);
    }
  });

  const REFUSED: [string, OnLine[], Record<string, unknown>[], string, RegExp][] = [
    ["the device still answers", [SPARE, { address: 5, model: "LM-7060" }], [PUMP], "BAD_INPUT", /already answers/],
    ["that address is another device's", [SPARE], [PUMP, { name: "fan", address: 1 }], "BAD_INPUT", /another device/],
    ["that address is a bad row's", [SPARE], [PUMP, { name: "fan", address: 1, timeout: -1 }], "BAD_INPUT", /another device/],
    ["it is another model", [{ address: 1, model: "I-7065" }], [PUMP], "MISMATCH", /calls itself "7065"/],
    ["it is another kind", [{ address: 1, model: "I-7017" }], [PUMP], "MISMATCH", /is not a LM-7060/],
    ["it lacks a kept setting", [{ address: 1, model: "I-7017" }], [{ ...PUMP, model: "auto" }], "MISMATCH", /every kept setting/],
    [
      "it is some other Modbus unit",
      [{ address: 1, points: Array.from({ length: 16 }, (_, start) => ({ name: `p${start}`, start, writable: true })) }],
      [{ name: "pump", address: 5, model: "M7244" }],
      "MISMATCH",
      /not a M7244/,
    ],
  ];

  for (const [why, onLine, rows, code, message] of REFUSED) {
    it(`changes nothing if ${why}`, async () => {
      const rig = new ListedRig(onLine, rows);
      await rig.fails(restore(rig.device("pump"), 1), code, message);
      assert.deepEqual(changes(rig.sent()), []);
    });
  }
});
