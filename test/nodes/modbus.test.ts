import assert from "node:assert/strict";
import { bits } from "../support/transcript";
import { until, useFlows } from "../support/nodes";

const FROM_MESSAGE = { address: "msg", operation: "msg", start: "msg", count: "msg" };

describe("the Modbus nodes", () => {
  const start = useFlows();
  /** Each request's function code and start. */
  const calls = (frames: string[]) => frames.map((frame) => frame.slice(3, 11));

  it("write coils with FC 5 or 15, and read one value or exactly count", async () => {
    const flow = await start({ 1: "M7244" }, { n: { type: "modbus-coil", ...FROM_MESSAGE } });
    const coil = (operation: string, more: object) => flow.payload("n", { address: 1, operation, start: 108, ...more });
    assert.equal(await coil("write", { payload: " ON " }), " ON ");
    await coil("write", { start: "109", payload: [0, "toggle"] });
    assert.deepEqual(
      [await coil("read", {}), await coil("read", { count: 1 }), await coil("read", { count: "3" })],
      [true, [true], bits("101")],
    );
    assert.deepEqual(calls(await flow.sent()), ["05 00 6C", "01 00 6D", "0F 00 6D", "01 00 6C", "01 00 6C", "01 00 6C"]);
  });

  it("explain an exception to FC 2 and 4", async () => {
    const inputs = { address: 1, operation: "read-inputs", numbering: "reference" };
    const flow = await start(
      { 1: "M7244" },
      { coil: { ...inputs, type: "modbus-coil", start: 10101 }, word: { ...inputs, type: "modbus-register", start: "30101" } },
    );
    for (const id of ["coil", "word"]) await flow.fails(id, {}, "MODBUS_EXCEPTION", /exception 1 \(illegal function/);
    assert.deepEqual(calls(await flow.sent()), ["02 00 64", "04 00 64"]);
  });

  it("broadcast a write to unit 0", async () => {
    const flow = await start(
      { 1: "M7244", 255: "M7244" },
      { n: { type: "modbus-coil", address: 0, operation: "write", start: "00109", numbering: "reference" } },
    );
    await flow.ask("n", { payload: true });
    await until(() => flow.sim(1).outputs[0] && flow.sim(255).outputs[0]);
    assert.deepEqual(calls(await flow.sent()), ["05 00 6C"]);
  });

  const LAYOUTS: [dataType: string | undefined, order: string | undefined, value: number, words: number[]][] = [
    [undefined, undefined, 65535, [0xffff, 0]],
    ["int16", "ABCD", -10, [0xfff6, 0]],
    ["uint32", undefined, 0x89abcdef, [0x89ab, 0xcdef]],
    ["int32", "CDAB", -2, [0xfffe, 0xffff]],
    ["float32", "BADC", 1.5, [0xc03f, 0]],
    ["float32", "DCBA", 0.1, [0xcdcc, 0xcc3d]],
  ];
  for (const [dataType, order, value, words] of LAYOUTS) {
    it(`write and read ${value} as ${dataType ?? "the default type"} in ${order ?? "the default"} order`, async () => {
      const register = { type: "modbus-register", address: 1, start: 116 };
      const flow = await start({ 1: "M7244" }, { n: { ...register, operation: "msg", dataType, order }, raw: { ...register, count: 2 } });
      await flow.ask("n", { operation: "write", payload: String(value) });
      assert.deepEqual(calls(await flow.sent()), [dataType?.endsWith("32") ? "10 00 74" : "06 00 74"]);
      assert.deepEqual([await flow.payload("raw"), await flow.payload("n", { operation: "read" })], [words, value]);
    });
  }

  it("write and read a 64-bit integer as text, and a string of count registers", async () => {
    const register = { type: "modbus-register", address: 1, start: 116, operation: "msg" };
    const nodes = {
      big: { ...register, dataType: "uint64", order: "CDAB" },
      text: { ...register, dataType: "string", count: 3 },
      endless: { ...register, dataType: "string" },
      raw: { ...register, operation: "read", count: 4 },
    };
    const flow = await start({ 1: "M7244" }, nodes);
    await flow.ask("big", { operation: "write", payload: "72623859790382856" });
    assert.deepEqual(await flow.payload("raw"), [0x0708, 0x0506, 0x0304, 0x0102]);
    assert.equal(await flow.payload("big", { operation: "read" }), "72623859790382856");
    await flow.ask("text", { operation: "write", payload: "abc" });
    assert.deepEqual(await flow.payload("raw"), [0x6162, 0x6300, 0, 0x0102]);
    assert.equal(await flow.payload("text", { operation: "read" }), "abc");
    await flow.sent();
    for (const payload of ["1234567", ["a", "b"]]) await flow.fails("text", { operation: "write", payload }, "BAD_INPUT");
    await flow.fails("endless", { operation: "read" }, "BAD_CONFIG", /count is not set/);
    assert.deepEqual(await flow.sent(), []);
  });

  it("poll, and split by address as the user writes it", async () => {
    const n = {
      type: "modbus-register",
      address: 1,
      numbering: "reference",
      start: 40009,
      count: 3,
      interval: 5,
      split: true,
      onChange: true,
      labels: { 40011: "unit" },
    };
    const flow = await start({ 1: "M7244" }, { n });
    await until(() => flow.outputs("n").length === 3);
    assert.deepEqual(
      flow.outputs("n").map((msg) => [msg.topic, msg.payload]),
      [
        ["40009", 1],
        ["40010", 0xc200],
        ["unit", 1],
      ],
    );
  });

  it("does not poll offset 0 when the start is to come from a message", async () => {
    const flow = await start({ 1: "M7244" }, { n: { type: "modbus-register", address: 1, start: "MSG", interval: 5 } });
    await until(() => flow.caught.length > 0);
    assert.match(flow.caught[0].error.message, /start comes from the message/);
    assert.deepEqual([flow.caught[0].error.code, await flow.sent()], ["BAD_CONFIG", []]);
  });
});
