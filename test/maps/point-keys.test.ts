import assert from "node:assert/strict";
import fc from "fast-check";
import { decodePoint } from "../../src/maps/decode";
import { encodePoint, maskOf } from "../../src/maps/encode";
import { exponentWarning } from "../../src/maps/link-points";
import { parseMap } from "../../src/maps/parse-map";
import { textFor } from "../../src/maps/texts";
import { planWrites } from "../../src/maps/write-plan";
import { WORD_ORDERS } from "../../src/protocol/register-data";
import { layOut } from "../../src/simulator/map/cells";
import { input } from "../../src/values";

const PAYLOAD = input("msg.payload");
const mapOf = (row: object, other = {}) =>
  parseMap({
    bitWrites: true,
    points: [
      { name: "a", start: 0, ...other },
      { name: "b", start: 1, writable: true, ...row },
    ],
  });
const pointOf = (row: object) => mapOf(row).points[1];
const write = (row: object, b: unknown, options = {}) => planWrites(mapOf(row).points, { b }, PAYLOAD, options)[0];

describe("a row's further keys", () => {
  const WRONG: [object, RegExp, object?][] = [
    [{ bits: "8-16" }, /bits is "8-16", but must be a range of bits within 0-15/],
    [{ bits: "high" }, /bits is "high"/],
    [{ bits: "0-3", bit: 1 }, /both bit and bits/],
    [{ bits: "0-3", dataType: "float32" }, /only a 16-bit or 32-bit integer can have bits/],
    [{ bits: "0-3", table: "coil" }, /has no bits/],
    [{ readable: "never" }, /readable is "never"/],
    [{ texts: "ok" }, /texts is "ok", but must be an object/],
    [{ texts: { ok: 0 } }, /texts has the key "ok"/],
    [{ texts: { 2: "on" }, bit: 0 }, /texts has the key "2"/],
    [{ texts: { 16: "a", "0x10": "b" } }, /texts has the value 16 twice/],
    [{ texts: { 1: {} } }, /texts.1 is/],
    [{ texts: { 1: "a" }, dataType: "string", length: 1 }, /a string has no texts/],
    [{ noValue: [1, 65536] }, /noValue\[1\] is 65536/],
    [{ noValue: 10000, dataType: "bcd16" }, /noValue is 10000.*0 to 9999/],
    [{ min: 2, max: 1 }, /min is above max/],
    [{ validMin: "low" }, /validMin is "low"/],
    [{ max: 1, bit: 0 }, /only a number can have max/],
    [{ exponent: "c" }, /exponent is "c", but the map has no such point/],
    [{ exponent: "b" }, /must name a readable number that has no exponent itself/],
    [{ exponent: "a" }, /must name a readable number/, { readable: false }],
    [{ group: "g", start: 2 }, /does not adjoin the rest of the group "g"/, { group: "g", writable: true }],
    [{ group: "g", table: "coil" }, /does not adjoin/, { group: "g", writable: true }],
    [{ group: "g", writable: false }, /read-only, but would be written with the group/, { group: "g", writable: true }],
    [{ group: "g", dataType: "string", length: 123 }, /does not fit in one write/, { group: "g", writable: true }],
    [{ start: 0, bit: 1 }, /overlaps the group "g"/, { group: "g", writable: true }],
    [{ start: 0, bit: 1 }, /"a" in the same register is not readable/, { readable: false }],
    [{ expect: 70000 }, /expect is 70000/],
    [{ expect: 1, readable: false }, /not readable cannot have expect/],
  ];
  for (const [row, message, other] of WRONG) {
    it(`refuse ${JSON.stringify(row)}, naming the row`, () =>
      assert.throws(() => mapOf(row, other), { code: "BAD_CONFIG", message: new RegExp(`^Row 2 \\("b"\\): .*${message.source}`) }));
  }

  it("give expect in the form of a reading", () => {
    const rows = [
      { expect: "0x89" },
      { expect: "B23 ", dataType: "string", length: 2 },
      { expect: "on", bit: 1 },
      { expect: "x", texts: { 7: "x" } },
    ];
    assert.deepEqual(
      rows.map((row) => pointOf(row).expect),
      [137, "B23", true, 7],
    );
  });

  it("warn of an exponent that no read can hold with its point", () => {
    assert.equal(exponentWarning(mapOf({ exponent: "a", start: 124 })), undefined);
    for (const far of [{ start: 125 }, { table: "input" }])
      assert.match(exponentWarning(mapOf({ exponent: "a", ...far }))!.render(), /read as null.*exponents: b\. Both must/);
  });
});

describe("a point's texts", () => {
  const texts = { 0: "Stop", "0x10": "run", 2: "spare", 3: "spare", 4: "9600", 5: "4" };

  it("name its values", () => {
    assert.deepEqual(
      [0, 16, 1, null].map((value) => textFor(pointOf({ texts }), value)),
      ["Stop", "run", null, null],
    );
    assert.equal(textFor(pointOf({ table: "coil", texts: '{ "true": "open" }' }), true), "open");
  });

  it("are written as their values, and so are numbers", () => {
    assert.deepEqual(
      [" stop", Buffer.from("run"), "9600", 4, "16"].map((value) => write({ texts }, value).written),
      [0, 16, 4, 4, 16],
    );
    assert.equal(write({ bit: 0, texts: { 0: "shut", 1: "open" } }, "open").written, true);
  });

  it("are refused where they are unknown, or could mean two values", () => {
    assert.throws(() => write({ texts }, "go"), { code: "BAD_INPUT", message: /msg.payload.b is "go".*one of the texts Stop, spare/ });
    assert.throws(() => write({ texts }, "spare"), /could mean 2, 3/);
    assert.throws(() => write({ texts }, "4"), /could mean 5, 4/);
    assert.throws(() => write({ table: "coil", texts: { 0: "on", 1: "off" } }, "off"), /could mean 1, 0/);
  });
});

describe("a write's limits", () => {
  it("hold for the value and for its rounding, unless they are waived", () => {
    const row = { min: 5, max: 49.96, scale: 0.1, validMin: 20 };
    assert.deepEqual([write(row, 5).cells, write(row, 0, { ignoreLimits: true }).cells], [[50], [0]]);
    assert.throws(() => write(row, 4.99), { code: "BAD_INPUT", message: /b is 4.99, but must be a number from 5 to 49.96/ });
    assert.throws(() => write(row, 49.96), /49.96, which rounds to 50/);
  });

  const RANGES: [object, number, number][] = [
    [{ dataType: "bcd16" }, 0, 9999],
    [{ dataType: "bcd32" }, 0, 99999999],
    [{ dataType: "bcd16", bits: "0-6" }, 0, 79],
    [{ dataType: "sm16" }, -32767, 32767],
    [{ dataType: "int16", bits: "4-7" }, -8, 7],
    [{ dataType: "uint32", bits: "31" }, 0, 1],
  ];
  for (const [row, min, max] of RANGES) {
    it(`are ${min} and ${max} for ${JSON.stringify(row)}`, () => {
      assert.deepEqual([write(row, min).written, write(row, max).written], [min, max]);
      for (const value of [min - 1, max + 1]) assert.throws(() => write(row, value), new RegExp(`from ${min} to ${max}$`));
    });
  }
});

describe("a packed number", () => {
  it("is laid out alike by the driver and the simulator, and reads back", () => {
    const row = fc.record({
      dataType: fc.constantFrom("uint", "int", "bcd", "sm"),
      size: fc.constantFrom(16, 32),
      ends: fc.option(fc.tuple(fc.nat(31), fc.nat(31))),
      order: fc.constantFrom(...WORD_ORDERS),
      scale: fc.constantFrom(1, 0.1, -2.5),
    });
    const property = fc.property(row, fc.tuple(fc.nat(0xffff), fc.nat(0xffff)), ({ dataType, size, ends, ...rest }, cells) => {
      const point = pointOf({ ...rest, dataType: dataType + size, bits: ends?.map((end) => end % size).join("-") });
      const value = decodePoint(point, cells);
      fc.pre(value !== null);
      const encoded = encodePoint(point, value, PAYLOAD);
      assert.deepEqual({ cells: encoded.cells, masks: maskOf(point) }, layOut(point, value, PAYLOAD));
      assert.equal(encoded.written, value);
    });
    fc.assert(property, { seed: 24, numRuns: 400 });
  });
});
