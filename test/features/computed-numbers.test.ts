import assert from "node:assert/strict";
import { configureAlarm } from "../../src/features/analog/alarm";
import { writeAnalog } from "../../src/features/analog/write";
import { decodeValues, encodeValue, type RegisterFormat } from "../../src/protocol/register-data";
import { input } from "../../src/values";
import { channel, Rig } from "../support/rig";

const encode = (value: unknown, dataType: RegisterFormat["dataType"] = "uint16") =>
  encodeValue(value, input("x"), { dataType, order: "ABCD" });

describe("a number with the dust of binary fractions", () => {
  it("is the whole number that was meant, for every setpoint in tenths times 100", () => {
    for (let tenths = 0; tenths <= 6553; tenths++) assert.deepEqual(encode(parseFloat((tenths / 10).toFixed(1)) * 100), [tenths * 10]);
  });

  it("is so as text, after a subtraction, and at the ends of a register's range", () => {
    assert.deepEqual(encode("2010.0000000000002"), [2010]);
    assert.deepEqual(encode((20.1 - 20) * 100), [10]);
    assert.deepEqual(encode(0.3 - 0.1 - 0.2), [0]);
    assert.deepEqual(encode(-20.1 * 100, "int16"), [0xf826]);
    assert.deepEqual(encode(4294967295.0000005, "uint32"), [0xffff, 0xffff]);
  });

  it("is not a true fraction, however small or however large the number", () => {
    for (const value of [2010.5, 2010.001, 0.000001, 4294967294.999]) assert.throws(() => encode(value, "uint32"), { code: "BAD_INPUT" });
  });

  it("is not a tiny float32, and the largest one can be written as it is read", () => {
    assert.deepEqual(encode(2 ** -40, "float32"), [0x2b80, 0]);
    assert.deepEqual(encode(decodeValues([0x7f7f, 0xffff], { dataType: "float32", order: "ABCD" })[0], "float32"), [0x7f7f, 0xffff]);
  });

  it("reaches either end of an analog output's range", async () => {
    const rig = new Rig({ 1: "7021" });
    const write = (value: number) => writeAnalog(rig.module(1, "7021"), channel(0), value);
    for (const value of [10.000000000000002, 0.3 - 0.1 - 0.2]) await rig.run(write(value));
    await rig.fails(write(10.001), "BAD_INPUT");
    assert.deepEqual(
      rig.sent().filter((text) => text.startsWith("#")),
      ["#0110.000", "#0100.000"],
    );
  });

  it("reaches the end of an alarm's range", async () => {
    const rig = new Rig({ 1: "I-7011" });
    const { value } = await rig.run(configureAlarm(rig.module(1, "I-7011"), { highLimit: 1372.0000000000002 }));
    assert.equal(value.highLimit, 1372);
  });
});
