// The bytes of floats are from Python's struct.
import assert from "node:assert/strict";
import { writeDigital } from "../../src/features/digital/write";
import { operateWatchdog } from "../../src/features/watchdog/watchdog";
import { Client } from "../../src/server/units";
import { GatewayRig } from "../support/gateway-rig";
import { channel } from "../support/rig";

const RELAYS = { address: 1, model: "LM-7060" };
const METER = {
  address: 5,
  points: [
    { name: "limit", start: 0, writable: true },
    { name: "run", table: "coil", start: 0, writable: true },
  ],
};

describe("a gateway to a DCON module", () => {
  it("shows outputs as coils, inputs as discrete inputs and counters from 100", async () => {
    const rig = new GatewayRig([RELAYS]);
    rig.sim(0).set({ inputs: [false, true, true, false] });
    await rig.expect(1, {
      "05 0001 FF00": "05 0001 FF00",
      "0F 0002 0002 01 02": "0F 0002 0002",
      "01 0000 0004": "01 01 0A",
      "02 0001 0003": "02 01 03",
    });
    assert.deepEqual(
      [rig.sim(0).outputs, rig.told],
      [
        [false, true, false, true],
        [{ RL2: true }, { RL3: false, RL4: true }],
      ],
    );
    rig.sim(0).set({ pulses: [300, 0, 0, 7] });
    await rig.expect(1, { "04 0064 0002": "04 04 0000012C", "04 006A 0002": "04 04 00000007" });
    assert.match(await rig.ask(1, "04 0064 0008"), /^04 10 00 00 01 2C .* 00 00 00 07$/);
    assert.match(await rig.ask(1, "04 0066 0006"), /^04 0C .* 00 00 00 07$/);
  });

  it("shows analog inputs as floats, with NaN for a broken sensor, from a module that it has to detect", async () => {
    const rig = new GatewayRig([{ address: 2, model: "LM-7018" }], [{ name: "oven", address: 2 }]);
    rig.sim(0).set({ analog: [21.5, null, 100] });
    await rig.expect(2, {
      "04 0000 0006": "04 0C 41AC0000 7FC00000 42C80000",
      "04 0004 0002": "04 04 42C80000",
      "04 0002 0002": "04 04 7FC00000",
    });
  });

  it("gives no value for a 4-20 mA input whose loop is broken, in any format", async () => {
    for (const format of ["engineering", "hex"] as const) {
      const rig = new GatewayRig([{ address: 2, model: "I-7017Z", keep: { channelTypes: Array(10).fill("07"), format } }]);
      rig.sim(0).set({ analog: [0, 12] });
      assert.match(await rig.ask(2, "04 0000 0004"), /^04 08 7F C0 00 00 41 (40|3F)/, format);
    }
  });

  it("shows analog outputs as holding registers, and writes none of several if one is out of range", async () => {
    const rig = new GatewayRig([{ address: 3, model: "I-7024" }]);
    await rig.expect(3, {
      "10 0002 0004 08 40200000 40A00000": "10 0002 0004",
      "10 0000 0004 08 3F800000 42C80000": "90 03",
      "10 0000 0002 04 42C80000": "90 03",
      "10 0000 0002 04 7FC00000": "90 03",
      "06 0000 4020": "86 02",
      "03 0000 0006": "03 0C 00000000 40200000 40A00000",
    });
  });

  it("refuses channels that the module lacks, half a value, and other functions, and sends no write for them", async () => {
    const rig = new GatewayRig([RELAYS, { address: 2, model: "LM-7018" }]);
    await rig.expect(1, {
      "01 0000 0005": "81 02",
      "05 0004 FF00": "85 02",
      "0F 0003 0002 01 03": "8F 02",
      "04 0000 0002": "84 02",
      "04 006C 0002": "84 02",
      "03 0000 0002": "83 02",
      "11": "91 01",
    });
    await rig.expect(2, {
      "04 0001 0002": "84 02",
      "04 0000 0001": "84 02",
      "04 000E 0004": "84 02",
      "01 0000 0001": "81 02",
      "05 0000 FF00": "85 02",
      "04 0064 0002": "84 02",
    });
    assert.deepEqual(rig.switched, []);
  });

  it("answers nothing from memory: silence is exception 11", async () => {
    const rig = new GatewayRig([RELAYS]);
    await rig.expect(1, { "01 0000 0004": "01 01 00" });
    rig.sim(0).set({ online: false });
    for (let round = 0; round < 3; round++) await rig.expect(1, { "01 0000 0004": "81 0B", "05 0000 FF00": "85 0B" });
    rig.line.faults.unplug();
    await rig.expect(1, { "01 0000 0004": "81 0B" });
  });

  it("gives exception 4 for a module that differs from its kept settings, and for a write while its watchdog has tripped", async () => {
    const spare = new GatewayRig(
      [{ address: 2, model: "I-7017", keep: { type: "08" } }],
      [{ name: "level", address: 2, model: "I-7017", keep: { type: "0D" } }],
    );
    await spare.expect(2, { "04 0000 0002": "84 04" });
    const rig = new GatewayRig([RELAYS]);
    await rig.run(operateWatchdog(rig.device("d1x"), "enable", 2000));
    await rig.clock.advance(3000);
    await rig.expect(1, { "05 0000 FF00": "85 04" });
    assert.deepEqual([spare.told, rig.told], [["MISMATCH"], ["WATCHDOG_TRIPPED"]]);
  });

  it("does not let a client's on outlast a flow's pulse", async () => {
    const rig = new GatewayRig([RELAYS]);
    await rig.run(writeDigital(rig.device("d1x"), channel(0), true, { lengthMs: 1000 }));
    await rig.expect(1, { "05 0000 FF00": "05 0000 FF00" });
    await rig.clock.advance(1100);
    assert.equal(rig.sim(0).outputs[0], false);
  });
});

describe("a gateway to a Modbus device", () => {
  it("passes requests, replies and exceptions on as they are", async () => {
    const rig = new GatewayRig([METER]);
    await rig.expect(5, { "06 0000 0102": "06 0000 0102", "03 0000 0001": "03 02 0102", "03 0009 0001": "83 02", "41 AA": "C1 01" });
    assert.deepEqual(
      rig.sent().map((text) => text.slice(0, -6)),
      ["05 06 00 00 01 02", "05 03 00 00 00 01", "05 03 00 09 00 01", "05 41 AA"],
    );
    assert.deepEqual(rig.told, [{ fc: 6, address: 0, value: 258 }, "MODBUS_EXCEPTION"]);
  });

  it("sends a request once, whatever the bus's retries", async () => {
    for (const pdu of ["03 00 00 00 01", "06 00 00 00 07"]) {
      const rig = new GatewayRig([METER]);
      rig.line.faults.once({ kind: "lose-request" });
      assert.deepEqual([await rig.ask(5, pdu), rig.sent().length], [`8${pdu[1]} 0B`, 1]);
    }
  });
});

describe("a gateway", () => {
  it("lets only functions 1 to 4, 17 and 43/14 reach a device that is not writable", async () => {
    const rig = new GatewayRig([RELAYS, METER]);
    const passed = [];
    for (const pdu of [
      ...Array.from({ length: 128 }, (_, code) => `${code.toString(16).padStart(2, "0")} 0000 0001`),
      "2B 0E 01 00",
      "2B 0D 00",
    ]) {
      const reply = await rig.ask(105, pdu);
      if (rig.sent().length > 0) passed.push(pdu.slice(0, 5));
      else assert.match(reply, / 01$/);
    }
    assert.deepEqual(passed, ["01 00", "02 00", "03 00", "04 00", "11 00", "2B 0E"]);
    await rig.expect(101, { "05 0000 FF00": "85 01", "05 0000 0000": "85 01", "01 0000 0001": "01 01 00" });
    assert.deepEqual(rig.switched, []);
  });

  for (const [unit, off] of [
    [1, "#011100"],
    [5, "05 05 00 00 00 00"],
  ] as const) {
    it(`sends only the offs of clients that have gone, to unit ${unit}`, async () => {
      const rig = new GatewayRig([RELAYS, METER]);
      await rig.ask(unit, "01 0000 0001");
      rig.sent();
      const pdus = ["05 0000 FF00", "01 0000 0001", `05 000${unit === 1 ? 1 : 0} 0000`];
      const clients = pdus.map(() => new Client("test"));
      const replies = pdus.map((pdu, index) => rig.request(unit, pdu, clients[index]));
      for (const client of clients) client.leave();
      await rig.run(Promise.all(replies));
      for (const [index, pdu] of pdus.entries()) await rig.run(rig.request(unit, pdu, clients[index]));
      assert.deepEqual(
        rig
          .sent()
          .filter((text) => !text.startsWith("$01"))
          .map((text) => text.slice(0, off.length)),
        [off, off],
      );
    });
  }

  it("sends the offs that are waiting when its node stops, and nothing else", async () => {
    const rig = new GatewayRig([RELAYS]);
    await rig.ask(1, "05 0000 FF00");
    const replies = Promise.all([rig.request(1, "05 0001 FF00"), rig.request(1, "05 0000 0000")]);
    rig.bus.dismiss(rig.owner);
    assert.deepEqual(
      [await rig.run(replies), rig.switched],
      [
        ["85 0B", "05 00 00 00 00"],
        ["1 1000", "1 0000"],
      ],
    );
  });

  it("is busy once too many requests are open, and for one that has waited too long", async () => {
    const rig = new GatewayRig([{ address: 5, points: [{ name: "text", start: 0, dataType: "string", length: 120 }] }]);
    const replies = await rig.run(Promise.all(Array.from({ length: 70 }, () => rig.request(5, "03 0000 0078"))));
    assert.deepEqual([replies[0].slice(0, 5), replies[40], replies[69]], ["03 F0", "83 06", "83 06"]);
    assert.equal(rig.told.length, replies.filter((reply) => reply === "83 06").length - 6);
  });
});
