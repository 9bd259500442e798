import assert from "node:assert/strict";
import { readAnalog } from "../../src/features/analog/read";
import { readDigital } from "../../src/features/digital/read";
import { writeDigital } from "../../src/features/digital/write";
import { COIL_CELLS, registerCells } from "../../src/features/modbus";
import { readResetStatus } from "../../src/features/setup/service";
import { channel } from "../support/rig";
import { rtu, Scripted } from "../support/scripted-line";

const WORDS = registerCells({ dataType: "uint16", order: "ABCD" });
const MAY_BE_DONE = /may have been carried out/;

describe("with auto, a 7060 that is swapped for a 7052", () => {
  const A_7060 = { $012: "!01400601", $01M: "!017060", "@01": ">0300", $015: "!010" };
  const A_7052 = { $012: "!01400602", $01M: "!017052", "@01": ">0F00", $015: "!011" };
  const INPUTS = { inputs: [true, true, true, true, false, false, false, false], outputs: [] };
  async function swapped(settings = {}) {
    const rig = new Scripted({ ...A_7060 }, settings);
    const read = () => rig.run(readDigital(rig.module(1)).then(({ value }) => value));
    assert.deepEqual((await read()).outputs, [true, true, false, false]);
    Object.assign(rig.line.script, A_7052);
    return { rig, read };
  }

  it("is noticed after one read has failed", async () => {
    const { rig, read } = await swapped({ retries: 0 });
    rig.line.script["@01"] = [null, ">0F00"];
    await rig.fails(readDigital(rig.module(1)), "TIMEOUT");
    assert.deepEqual(await read(), INPUTS);
  });

  it("is noticed by the very read whose retry it answers", async () => {
    const { rig, read } = await swapped();
    rig.line.script["@01"] = [null, ">0F00"];
    assert.deepEqual(await read(), INPUTS);
  });

  it("is noticed after it has told of a restart", async () => {
    const { rig, read } = await swapped();
    await rig.run(readResetStatus(rig.module(1)));
    assert.deepEqual(await read(), INPUTS);
  });

  it("is noticed within a minute when nothing fails, and is not written to", async () => {
    const { rig, read } = await swapped();
    await rig.clock.advance(60_000);
    rig.sent();
    await rig.fails(writeDigital(rig.module(1), channel(0), true), "UNSUPPORTED");
    assert.deepEqual([await read(), rig.sent()], [INPUTS, ["$012", "$01M", "@01"]]);
  });
});

describe("an analog module of a chosen model that is swapped for one with another range", () => {
  it("is noticed by the very read whose retry it answers", async () => {
    const rig = new Scripted({ $012: ["!010F0600", "!01030600"], "#01": [">+025.00", null, ">+025.00"] });
    const read = async () => (await rig.run(readAnalog(rig.module(1, "7011"), channel(0)))).value[0].unit;
    assert.deepEqual([await read(), await read()], ["°C", "mV"]);
  });
});

describe("a write that is refused, but may have been carried out", () => {
  const COIL_ON = rtu("01 05 00 03 FF 00");

  it("says so when its reply was lost and its retry is refused", async () => {
    const modbus = new Scripted({ [COIL_ON]: [null, rtu("01 85 06")], [rtu("01 03 00 00 00 01")]: rtu("01 03 02 00 00") });
    await modbus.fails(COIL_CELLS.write(modbus.unit(1), 3, true), "MODBUS_EXCEPTION", MAY_BE_DONE);
    const dcon = new Scripted({ $012: "!01400601", "#011001": [null, "?"] });
    await dcon.fails(writeDigital(dcon.module(1, "7060"), channel(0), true), "REJECTED", MAY_BE_DONE);
  });

  for (const [exception, unsure] of Object.entries({
    "01": false,
    "02": false,
    "03": false,
    "04": true,
    "05": true,
    "06": false,
    "0B": true,
  })) {
    it(`${unsure ? "says so" : "is not said to be"} for exception ${exception}, and a read never is`, async () => {
      const rig = new Scripted({ [COIL_ON]: rtu(`01 85 ${exception}`), [rtu("01 01 00 03 00 01")]: rtu(`01 81 ${exception}`) });
      const write = await rig.fails(COIL_CELLS.write(rig.unit(1), 3, true), "MODBUS_EXCEPTION");
      const read = await rig.fails(COIL_CELLS.read(rig.unit(1), 1, 3, 1), "MODBUS_EXCEPTION");
      assert.deepEqual([MAY_BE_DONE.test(write.message), MAY_BE_DONE.test(read.message)], [unsure, false]);
    });
  }

  it("stays owed its switch-off for as long as a gateway says that the unit is silent", async () => {
    const [on, off] = [rtu("01 05 00 6C FF 00"), rtu("01 05 00 6C 00 00")];
    const rig = new Scripted({ [on]: rtu("01 85 0B"), [off]: rtu("01 85 0B") });
    await rig.fails(writeDigital(rig.module(1, "M7244"), channel(0), true, { lengthMs: 100 }), "MODBUS_EXCEPTION");
    await rig.clock.advance(60_000);
    rig.line.script[off] = off;
    rig.sent();
    await rig.clock.advance(60_000);
    assert.deepEqual(rig.sent(), [off]);
  });
});

describe("the error for a reply that is not the one asked for", () => {
  for (const retries of [0, 1]) {
    it(`gives both lengths when one register is answered with 4 data bytes, with retries ${retries}`, async () => {
      const rig = new Scripted({ [rtu("01 04 00 28 00 01")]: rtu("01 04 04 00 00 09 C4") }, { retries });
      const { message } = await rig.fails(WORDS.read(rig.unit(1), 4, 40, 1), "BAD_REPLY", /4 data byte\(s\), where 2 were asked for/);
      assert.doesNotMatch(message, /model|checksum|power/);
    });

    it(`names unit 23 when that answers a write to unit 1, with retries ${retries}`, async () => {
      const rig = new Scripted({ [rtu("01 06 00 02 00 17")]: rtu("17 06 00 02 00 17") }, { retries });
      const { message } = await rig.fails(WORDS.write(rig.unit(1), 2, 23), "TIMEOUT", /unit 23 \(17h\) answered instead/);
      assert.doesNotMatch(message, /model|checksum|power/);
    });
  }

  it("quotes a DCON reply of the wrong shape, and names another address that answers", async () => {
    const rig = new Scripted({ "@01": ">0F", $012: "!01400601", $022: "!17400601" });
    await rig.fails(readDigital(rig.module(1, "7060")), "BAD_REPLY", /it said ">0F"/);
    await rig.fails(readDigital(rig.module(2)), "TIMEOUT", /names address 23 \(17h\)/);
  });
});
