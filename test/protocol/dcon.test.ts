import assert from "node:assert/strict";
import { readAddress, showAddress } from "../../src/protocol/address";
import { checkedBody, encodeLine } from "../../src/protocol/dcon";
import { characterMs, rtuSilenceMs } from "../../src/protocol/line";

describe("DCON framing", () => {
  for (const [text, checksum] of [
    ["$012", "B7"],
    ["!01400600", "AC"],
    ["!01070600", "AF"],
    ["~**", "D2"],
    [">", "3E"],
  ]) {
    it(`gives ${text} the checksum ${checksum}`, () => {
      assert.equal(encodeLine(text, true).toString(), `${text}${checksum}\r`);
      assert.equal(checkedBody(text + checksum, true), text);
    });
  }

  it("refuses a line whose checksum is wrong or missing", () => {
    for (const line of ["!01400600AD", "!01400600", ">", "00", ""]) assert.equal(checkedBody(line, true), undefined, line);
  });
});

describe("addresses", () => {
  it("reads digits as decimal, and hex in its three forms", () => {
    for (const text of [16, "16", "016", " 16 ", "0x10", "10h", "10H", Buffer.from("16")])
      assert.equal(readAddress(text), 16, String(text));
    assert.deepEqual(["1A", "0a", "ff", "0", "1e"].map(readAddress), [26, 10, 255, 0, 30]);
  });

  it("reads nothing else", () => {
    for (const text of [256, -1, 1.5, "256", "100h", "A", "1e1", "", " ", "0x", "1,5", null, true, [1], NaN])
      assert.equal(readAddress(text), undefined, String(text));
  });

  it("shows both forms", () => assert.equal(showAddress(16), "16 (10h)"));
});

describe("line timing", () => {
  it("counts parity and stop bits into a character", () => {
    assert.equal(characterMs({ baudRate: 1000, parity: "none", stopBits: 1 }), 10);
    assert.equal(characterMs({ baudRate: 1000, parity: "even", stopBits: 2 }), 12);
  });

  it("keeps the Modbus silence at 3.5 characters, and at 1.75 ms above 19200 baud", () => {
    assert.deepEqual(
      [9600, 19200, 38400].map((rate) => rtuSilenceMs(rate).toFixed(2)),
      ["4.01", "2.01", "1.75"],
    );
  });
});
