import assert from "node:assert/strict";
import { decodeValue, encodeValue, WORD_ORDERS, type DataType } from "../../src/protocol/register-data";
import { input } from "../../src/values";

/** Packed by Python's `struct`, in the orders ABCD, CDAB, BADC and DCBA. */
const PACKED: [DataType, number | string, string][] = [
  ["uint64", "72623859790382856", "0102030405060708 0708050603040102 0201040306050807 0807060504030201"],
  ["uint64", "18446744073709551615", "ffffffffffffffff ffffffffffffffff ffffffffffffffff ffffffffffffffff"],
  ["uint64", 9007199254740992, "0020000000000000 0000000000000020 2000000000000000 0000000000002000"],
  ["uint64", "9007199254740993", "0020000000000001 0001000000000020 2000000000000100 0100000000002000"],
  ["int64", -2, "fffffffffffffffe fffeffffffffffff fffffffffffffeff feffffffffffffff"],
  ["int64", -9007199254740992, "ffe0000000000000 000000000000ffe0 e0ff000000000000 000000000000e0ff"],
  ["int64", "-9007199254740993", "ffdfffffffffffff ffffffffffffffdf dfffffffffffffff ffffffffffffdfff"],
  ["int64", "-9223372036854775808", "8000000000000000 0000000000008000 0080000000000000 0000000000000080"],
  ["float64", 0.1, "3fb999999999999a 999a999999993fb9 b93f999999999a99 9a9999999999b93f"],
  ["float64", -1.2345678e103, "d5560c61b8295bf6 5bf6b8290c61d556 56d5610c29b8f65b f65b29b8610c56d5"],
  ["string", "SDM63", "53444d3633000000 53444d3633000000 4453364d00330000 4453364d00330000"],
  ["string", "25°C", "3235c2b043000000 3235c2b043000000 3532b0c200430000 3532b0c200430000"],
];

const words = (hex: string) => hex.match(/.{4}/g)!.map((word) => parseInt(word, 16));
const encode = (value: unknown, dataType: DataType) => encodeValue(value, input("value"), { dataType, order: "ABCD", length: 2 });

describe("64-bit values and strings in registers", () => {
  for (const [dataType, value, packed] of PACKED) {
    it(`${JSON.stringify(value)} as ${dataType} has Python's bytes in every order`, () => {
      for (const [index, order] of WORD_ORDERS.entries()) {
        const [format, expected] = [{ dataType, order, length: 4 }, words(packed.split(" ")[index])];
        assert.deepEqual(encodeValue(value, input("value"), format), expected, order);
        assert.equal(decodeValue(expected, format), value, order);
      }
    });
  }

  it("takes an integer as hex, as a bigint and with the dust of a calculation", () => {
    for (const value of ["0x7DA", 2010n, 20.1 * 100, " +2010 ", "2.01e3"]) assert.deepEqual(encode(value, "uint64"), [0, 0, 0, 2010]);
  });

  it("refuses an integer that may have been rounded, has a fraction or does not fit", () => {
    for (const value of [2 ** 53 + 2, "9007199254740993.0", 1234567890123456.5, 1.5, -1, "18446744073709551616", "", null, true])
      assert.throws(() => encode(value, "uint64"), { code: "BAD_INPUT" }, String(value));
    assert.throws(() => encode("9223372036854775808", "int64"), /to 9223372036854775807/);
  });

  it("cuts a string at the first NUL, trims it, and reads Latin-1", () => {
    const read = (hex: string) => decodeValue(words(hex), { dataType: "string", order: "ABCD" });
    assert.deepEqual(["204142200043", "0041", "b043"].map(read), ["AB", "", "°C"]);
  });

  it("refuses a string that is too long, or is no text", () => {
    for (const value of ["12345", "°°°", "a\0b", null, {}]) assert.throws(() => encode(value, "string"), { code: "BAD_INPUT" });
  });
});
