import assert from "node:assert/strict";
import { until, useFlows } from "../support/nodes";
import { rtu } from "../support/scripted-line";

const points = [0, 1].map((start) => ({ name: `r${start}`, start, writable: true }));
const MAP = { id: "map", type: "dcon-modbus-map", points };

describe("the Modbus request node", () => {
  const flows = useFlows();
  const start = (node = {}) => flows({ 1: "modbus:8DO", 2: "map:map" }, { n: { type: "modbus-request", ...node } }, { extra: [MAP] });

  it("writes with the function that is asked for, and passes the message on", async () => {
    const flow = await start();
    const WRITES: [object, string][] = [
      [{ fc: 5, unitid: 1, address: 2, value: "off" }, "01 05 00 02 00 00"],
      [{ fc: 15, unitid: 1, address: 0, quantity: 3, value: [true, 0, "on"] }, "01 0F 00 00 00 03 01 05"],
      [{ fc: "6", unitid: "2", address: "1", quantity: 1, value: 20.1 * 100 }, "02 06 00 01 07 DA"],
      [{ fc: 16, unitid: 2, address: 0, value: 7 }, "02 10 00 00 00 01 02 00 07"],
      [{ fc: 16, unitid: 2, address: 0, value: "[1, 2]", job: "mine" }, "02 10 00 00 00 02 04 00 01 00 02"],
    ];
    for (const [payload, frame] of WRITES) {
      const msg = await flow.ask("n", { payload, mine: 1 });
      assert.deepEqual([msg.payload, msg.mine, await flow.sent()], [payload, 1, [rtu(frame)]]);
    }
  });

  it("reads exactly quantity values, with their bytes, from an object or from JSON", async () => {
    const flow = await start();
    await flow.ask("n", { payload: { fc: 15, unitid: 1, address: 0, value: [1, 0, 1] } });
    await flow.ask("n", { payload: { fc: 16, unitid: 2, address: 0, value: [0x1234, 65535] } });
    const bits = await flow.ask("n", { payload: { value: "a timestamp", fc: 1, unitid: 1, address: 0, quantity: 3 } });
    assert.deepEqual([bits.payload, bits.responseBuffer], [[true, false, true], { data: [true, false, true], buffer: Buffer.of(5) }]);
    const json = '{ "fc": 3, "unitid": 2, "address": 0, "quantity": 2 }';
    for (const payload of [json, Buffer.from(json)]) {
      const { responseBuffer, dcon } = await flow.ask("n", { payload });
      assert.deepEqual(responseBuffer, { data: [0x1234, 65535], buffer: Buffer.from("1234ffff", "hex") });
      assert.deepEqual([dcon.address, dcon.fc, dcon.start], [2, 3, 0]);
    }
    assert.deepEqual(await flow.payload("n", { payload: { fc: 3, unitid: 2, address: 1 } }), [65535]);
  });

  it("sends data as it is, and gives the reply's bytes or its exception", async () => {
    const flow = await start();
    await flow.ask("n", { payload: { fc: 6, unitid: 2, address: 0, value: 258 } });
    for (const data of ["00 00 00 01", "00000001", "0x00, 0x00, 0x0001", Buffer.of(0, 0, 0, 1)])
      assert.deepEqual(await flow.payload("n", { payload: { fc: 3, unitid: 2, data } }), Buffer.of(2, 1, 2));
    await flow.sent();
    await flow.fails("n", { payload: { fc: 17, unitid: 1, data: "" } }, "MODBUS_EXCEPTION", /function 17/);
    assert.deepEqual([flow.caught[0].dcon.exception, await flow.sent()], [1, ["01 11 C0 2C"]]);
  });

  it("takes the node's address only for a payload without unitid, and broadcasts to unit 0", async () => {
    const flow = await start({ address: 2 });
    assert.equal((await flow.ask("n", { payload: { fc: 3, address: 0, quantity: 1 } })).dcon.address, 2);
    assert.equal((await flow.ask("n", { payload: { fc: 1, unitid: 1, address: 0, quantity: 1 } })).dcon.address, 1);
    assert.deepEqual(await flow.payload("n", { payload: { fc: 5, unitid: 0, data: "0003 FF00" } }), Buffer.alloc(0));
    await until(() => flow.sim(1).outputs[3]);
  });

  describe("on a bus with a list of devices", () => {
    const devices = [
      { name: "relays", address: 1, model: "modbus:8DO" },
      { name: "meter", address: 2, model: "map:map" },
      { name: "spare", address: 3, model: "modbus", fitted: false },
      { name: "level", address: 4, model: "M-7017", keep: { type: "0D" } },
      { name: "pump", address: 5, model: "LM-7060" },
    ];
    const nodes = { n: { type: "modbus-request", address: "meter" }, typo: { type: "modbus-request", address: "metre" } };
    // The module on the line is as from the factory, with another range than the kept one.
    const listed = () => flows({ 4: "M-7017" }, nodes, { bus: { devices }, extra: [MAP] });
    const READS = [
      { fc: 3, address: 0, quantity: 1 },
      { fc: 3, data: "0000 0001" },
    ];
    const WRITES = [
      { fc: 5, address: 0, value: true },
      { fc: 16, address: 0, value: [1] },
      { fc: 6, data: "0000 0001" },
      { fc: 65, data: "" },
    ];

    it("takes a device's name as its address or as unitid, and no other name", async () => {
      const flow = await listed();
      const byAddress = await flow.ask("n", { payload: { fc: 6, address: 1, value: 7 } });
      const byUnitid = await flow.ask("n", { payload: { fc: 5, unitid: "relays", address: 2, value: true } });
      assert.deepEqual([byAddress.dcon.device, byUnitid.dcon.device], ["meter", "relays"]);
      assert.deepEqual(await flow.sent(), [rtu("02 06 00 01 00 07"), rtu("01 05 00 02 FF 00")]);
      await flow.fails("n", { payload: { ...WRITES[0], unitid: "relais" } }, "BAD_INPUT", /unitid is "relais"/);
      await flow.fails("n", { payload: { ...WRITES[0], unitid: "pump" } }, "BAD_INPUT", /"pump" is a DCON module/);
      await flow.fails("typo", { payload: WRITES[0] }, "BAD_CONFIG", /"metre"/);
      assert.deepEqual(await flow.sent(), []);
    });

    it("sends nothing to a device that is not fitted, by name or by number", async () => {
      const flow = await listed();
      for (const unitid of ["spare", 3])
        for (const asked of [...READS, ...WRITES]) await flow.fails("n", { payload: { ...asked, unitid } }, "NOT_FITTED", /"spare"/);
      assert.deepEqual(await flow.sent(), []);
    });

    it("gives no value of a device that differs from its kept settings, and writes nothing to it but an off", async () => {
      const flow = await listed();
      for (const unitid of ["level", 4])
        for (const asked of [...READS, ...WRITES]) await flow.fails("n", { payload: { ...asked, unitid } }, "MISMATCH", /type/);
      await flow.fails("n", { payload: { fc: 5, unitid: 0, address: 0, value: true } }, "MISMATCH");
      // This module has no such coil.
      await flow.fails("n", { payload: { fc: 5, unitid: "level", address: 0, value: false } }, "MODBUS_EXCEPTION");
      const writes = (await flow.sent()).filter((frame) => /^.. (05|06|10|41) /.test(frame));
      assert.deepEqual(writes, [rtu("04 05 00 00 00 00")]);
    });
  });

  it("works on a bus that speaks ASCII, which alone may have 7 data bits", async () => {
    const nodes = { n: { type: "modbus-request" } };
    const msg = { payload: { fc: 1, unitid: 1, address: 0, quantity: 2 } };
    const ascii = await flows({ 1: "modbus:8DO" }, nodes, { bus: { modbusFraming: "ascii", dataBits: "7", parity: "even" } });
    assert.deepEqual(await ascii.payload("n", msg), [false, false]);
    assert.equal(ascii.line.network.bus.traffic.since(0)[0].bytes.toString(), ":010100000002FC\r\n");
    const rtu = await flows({ 1: "modbus:8DO" }, nodes, { bus: { dataBits: 7 } });
    await rtu.fails("n", msg, "BAD_CONFIG", /only Modbus ASCII/);
  });

  it("names what is wrong with a payload, and sends nothing", async () => {
    const flow = await flows({}, { n: { type: "modbus-request", address: 1 }, bare: { type: "modbus-request" } });
    const WRONG: [unknown, RegExp][] = [
      [1767225600000, /must be an object such as/],
      ["{ fc: 3 }", /must be an object such as/],
      [[3, 1, 0, 1], /must be an object such as/],
      [{ address: 0 }, /payload\.fc/],
      [{ fc: 128, data: "" }, /payload\.fc is 128/],
      [{ fc: 17 }, /needs msg\.payload\.data/],
      [{ fc: 3, quantity: 1 }, /payload\.address/],
      [{ fc: 3, address: 0, quantity: 126 }, /1 to 125/],
      [{ fc: 3, address: 65535, quantity: 2 }, /1 to 1/],
      [{ fc: 3, unitid: 1, address: 0, count: 5 }, /"count" and no quantity/],
      [{ fc: 3, unitid: 0, address: 0, quantity: 1 }, /broadcast/],
      [{ fc: 17, unitid: 0, data: "" }, /broadcast/],
      [{ fc: 5, unitId: 2, address: 0, value: true }, /"unitId" and no unitid/],
      ...[undefined, null, "", NaN, 256].map((unitid): [object, RegExp] => [{ fc: 5, unitid, address: 0, value: true }, /unitid/]),
      [{ fc: 5, address: 0 }, /payload\.value/],
      [{ fc: 5, address: 0, value: "banana" }, /payload\.value is "banana"/],
      [{ fc: 6, address: 0, value: 21.5 }, /whole number/],
      [{ fc: 6, address: 0, value: -1 }, /0 to 65535/],
      [{ fc: 6, address: 0, value: [1, 2] }, /payload\.value/],
      [{ fc: 16, address: 0, value: [1, null] }, /value\[1\]/],
      [{ fc: 16, address: 0, value: "1,2" }, /payload\.value/],
      [{ fc: 16, address: 0, value: Buffer.from("12") }, /an array/],
      [{ fc: 16, address: 0, value: [] }, /has 0 values/],
      [{ fc: 15, address: 0, value: [1, 0], quantity: 8 }, /quantity is 8, but must be 2/],
      [{ fc: 65, data: "1 2" }, /two digits for each byte/],
      [{ fc: 65, data: 12 }, /hex text/],
      [{ fc: 65, data: null }, /hex text/],
      [{ fc: 65, data: Buffer.alloc(253) }, /253 bytes/],
      [{ fc: 6, address: 4, data: "0001" }, /both data and address/],
    ];
    for (const [payload, message] of WRONG) await flow.fails("n", { payload }, "BAD_INPUT", message);
    await flow.fails("bare", { payload: { fc: 3, address: 0, quantity: 1 } }, "BAD_INPUT", /no unitid/);
    assert.deepEqual(await flow.sent(), []);
  });
});
