import assert from "node:assert/strict";
import { crc16modbus } from "crc";
import fc from "fast-check";
import { requests, responses } from "jsmodbus";
import { crc16 } from "../../src/protocol/modbus";
import {
  modbusRequest,
  readBits,
  readWords,
  writeCoil,
  writeCoils,
  writeWord,
  writeWords,
  type Call,
} from "../../src/protocol/modbus-request";
import { decodeValues, encodeValue, WORD_ORDERS } from "../../src/protocol/register-data";
import { input } from "../../src/values";

const RUNS = { seed: 7244, numRuns: 200 };
const word = fc.integer({ min: 0, max: 0xffff });
const unit = fc.integer({ min: 1, max: 255 });

/** A body from jsmodbus, framed with the CRC from the `crc` package. */
function theirs(address: number, body: { createPayload(): Buffer }) {
  const frame = Buffer.concat([Buffer.from([address]), body.createPayload()]);
  const crc = crc16modbus(frame);
  return Buffer.concat([frame, Buffer.from([crc & 0xff, crc >> 8])]);
}

const judge = <T>(address: number, call: Call<T>, bytes: Buffer) =>
  modbusRequest(address, call).reply.judge({ protocol: "modbus", bytes, message: bytes.subarray(0, -2), intact: true });

describe("Modbus RTU, against jsmodbus and crc", () => {
  it("computes the same CRC", () => {
    fc.assert(
      fc.property(fc.uint8Array({ maxLength: 256 }), (bytes) => crc16(bytes) === crc16modbus(Buffer.from(bytes))),
      RUNS,
    );
  });

  it("builds the same requests", () => {
    const bits = fc.array(fc.boolean(), { minLength: 1, maxLength: 100 });
    const words = fc.array(word, { minLength: 1, maxLength: 123 });
    const property = fc.property(unit, word, fc.integer({ min: 1, max: 125 }), bits, words, (address, start, count, coils, values) => {
      const pairs: [Call<unknown>, { createPayload(): Buffer }][] = [
        [readBits(1, start, count), new requests.ReadCoilsRequestBody(start, count)],
        [readBits(2, start, count), new requests.ReadDiscreteInputsRequestBody(start, count)],
        [readWords(3, start, count), new requests.ReadHoldingRegistersRequestBody(start, count)],
        [readWords(4, start, count), new requests.ReadInputRegistersRequestBody(start, count)],
        [writeCoil(start, coils[0]), new requests.WriteSingleCoilRequestBody(start, coils[0])],
        [writeWord(start, values[0]), new requests.WriteSingleRegisterRequestBody(start, values[0])],
        [writeCoils(start, coils), new requests.WriteMultipleCoilsRequestBody(start, coils)],
        [writeWords(start, values), new requests.WriteMultipleRegistersRequestBody(start, values)],
      ];
      for (const [call, body] of pairs) assert.deepEqual(modbusRequest(address, call).bytes, theirs(address, body));
    });
    fc.assert(property, RUNS);
  });

  it("reads the same values from a reply", () => {
    const property = fc.property(unit, fc.uint8Array({ minLength: 1, maxLength: 125 }), (address, bytes) => {
      const data = Buffer.concat([bytes, bytes.toReversed()]);
      const reply = (code: number) => Buffer.concat([Buffer.from([code, data.length]), data]);
      const frame = (code: number) => theirs(address, { createPayload: () => reply(code) });
      const registers = [...responses.ReadHoldingRegistersResponseBody.fromBuffer(reply(3))!.valuesAsArray];
      const coils = [...responses.ReadCoilsResponseBody.fromBuffer(reply(1))!.valuesAsArray].map(Boolean);
      assert.deepEqual(judge(address, readWords(3, 0, bytes.length), frame(3)), { kind: "value", value: registers });
      assert.deepEqual(judge(address, readBits(1, 0, data.length * 8), frame(1)), { kind: "value", value: coils });
    });
    fc.assert(property, RUNS);
  });

  it("explains an exception by number and meaning", () => {
    const verdict = judge(1, readWords(3, 7, 1), Buffer.from("018302C0F1", "hex"));
    assert.ok(verdict.kind === "refusal");
    assert.equal(verdict.error.code, "MODBUS_EXCEPTION");
    assert.match(verdict.error.message, /unit 1 \(01h\).*exception 2 \(illegal data address/);
  });

  it("does not take the acknowledgement of another address or value for its own", () => {
    const acknowledgement = Buffer.from("0105006CFF004C27", "hex");
    assert.equal(judge(1, writeCoil(108, true), acknowledgement).kind, "value");
    assert.equal(judge(1, writeCoil(109, true), acknowledgement).kind, "misshapen");
    assert.equal(judge(1, writeCoil(108, false), acknowledgement).kind, "misshapen");
    assert.equal(judge(2, writeCoil(108, true), acknowledgement).kind, "foreign");
  });

  it("decodes 16 and 32 bits as Buffer does, and gives back what it encoded in every order", () => {
    const readers = {
      uint16: "readUInt16BE",
      int16: "readInt16BE",
      uint32: "readUInt32BE",
      int32: "readInt32BE",
      float32: "readFloatBE",
    } as const;
    const property = fc.property(
      word,
      word,
      fc.constantFrom(...(Object.keys(readers) as (keyof typeof readers)[])),
      fc.constantFrom(...WORD_ORDERS),
      (high, low, dataType, order) => {
        const expected = Buffer.from([high >> 8, high & 0xff, low >> 8, low & 0xff])[readers[dataType]](0);
        fc.pre(Number.isFinite(expected) && expected !== 0);
        const exact = (value: number) => (dataType === "float32" ? Math.fround(value) : value);
        assert.equal(exact(decodeValues([high, low], { dataType, order: "ABCD" })[0]), expected);
        assert.deepEqual(decodeValues(encodeValue(expected, input("value"), { dataType, order }), { dataType, order }).map(exact), [
          expected,
        ]);
      },
    );
    fc.assert(property, RUNS);
  });
});
