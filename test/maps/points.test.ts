import assert from "node:assert/strict";
import fc from "fast-check";
import { decodePoint } from "../../src/maps/decode";
import { encodePoint } from "../../src/maps/encode";
import { parseMap, selectPoints } from "../../src/maps/parse-map";
import { POINT_KEYS, type Row } from "../../src/maps/types";
import { planWrites } from "../../src/maps/write-plan";
import { WORD_ORDERS } from "../../src/protocol/register-data";
import { layOut } from "../../src/simulator/map/cells";
import { checkSize, input, setting } from "../../src/values";

const PAYLOAD = input("msg.payload");
const pointOf = (row: Row) => parseMap({ points: [{ name: "p", start: 0, ...row }] }).points[0];

describe("a register map", () => {
  it("takes its defaults, numbers as text, references and hex", () => {
    const points = [{ name: " volts ", table: "Input", start: "30003", dataType: "float32", scale: "0,5", unit: "V", writable: "true" }];
    const map = parseMap({ points, numbering: "reference", order: "cdab", maxGap: "4" });
    assert.deepEqual(JSON.parse(JSON.stringify(map)), {
      points: [
        {
          ...{ kind: "number", name: "volts", table: "input", start: 2, count: 2, format: { dataType: "float32", order: "CDAB" } },
          ...{ scale: 0.5, offset: 0, unit: "V", noValues: [], readable: true, writable: false },
        },
      ],
      ...{ groups: {}, maxGap: 4, maxCount: 125, writeMultiple: false, offsFirst: false },
    });
    assert.equal(pointOf({ start: "0x10" }).start, 16);
  });

  const WRONG: [object, RegExp][] = [
    [{ name: "a" }, /row 1 has the same name/],
    [{ name: " " }, /name is not set/],
    [{ start: "" }, /\("b"\): start is not set/],
    [{ start: 65535, dataType: "int32" }, /past the end/],
    [{ scal: 0.1 }, /unknown key "scal"/],
    [{ scale: 0 }, /other than 0/],
    [{ scale: "1,000" }, /without a comma/],
    [{ dataType: "string" }, /length is not set/],
    [{ dataType: "string", length: 11 }, /maxCount is 10/],
    [{ length: 2 }, /must be 1 for uint16/],
    [{ bit: 16 }, /0 to 15/],
    [{ bit: 1, dataType: "uint32" }, /16-bit/],
    [{ bit: 1, scale: 2 }, /only a number/],
    [{ table: "coil", dataType: "float32" }, /has no dataType/],
    [{ dataType: "int16", noValue: 65535 }, /noValue is 65535/],
  ];
  for (const [row, message] of WRONG) {
    it(`names the row that has ${JSON.stringify(row)}`, () => {
      const parse = () =>
        parseMap({
          maxCount: 10,
          points: [
            { name: "a", start: 0 },
            { name: "b", start: 1, ...row },
          ],
        });
      assert.throws(parse, { code: "BAD_CONFIG", message: new RegExp(`^Row 2.*${message.source}`) });
    });
  }

  it("holds 2,000 rows with every key, and no more", () => {
    const blank = Object.fromEntries(POINT_KEYS.map((key) => [key, ""]));
    const points = Array.from({ length: 2001 }, (_, start) => ({ ...blank, name: `point ${start}`, start }));
    checkSize(points, setting("points"));
    assert.equal(parseMap({ points: points.slice(1) }).points.length, 2000);
    assert.throws(() => parseMap({ points }), /at most 2000/);
  });

  it("gives the named points in its own order, and refuses a name that it lacks", () => {
    const map = parseMap({ points: ["a", "__proto__", "7"].map((name, start) => ({ name, start })) });
    const select = (names: unknown[]) => selectPoints(map, names, setting("names")).map(({ start }) => start);
    assert.deepEqual(
      [select([]), select([7, "__proto__"])],
      [
        [0, 1, 2],
        [1, 2],
      ],
    );
    assert.throws(() => select(["toString"]), /no such point/);
  });
});

// The registers are those of Python's `struct`.
describe("a point's value", () => {
  const READINGS: [Row, number[], unknown][] = [
    [{ dataType: "int16", scale: 0.1 }, [0xffcb], -5.3],
    [{ scale: 0.01, offset: -273.15 }, [27316], 0.01],
    [{ dataType: "uint32", scale: 1e-12 }, [0, 3], 3e-12],
    [{ dataType: "float32", scale: 1000 }, [0x3f8c, 0xcccd], 1100],
    [{ dataType: "float32" }, [0x7fc0, 0], null],
    [{ dataType: "float64", scale: 2 }, [0xfff0, 0, 0, 0], null],
    [{ dataType: "float32", noValue: -9999.9 }, [0xc61c, 0x3f9a], null],
    [{ dataType: "int16", noValue: "0x8000", scale: 0.1 }, [0x8000], null],
    [{ dataType: "int32", order: "CDAB", noValue: "0x80000000" }, [0, 0x8000], null],
    [{ dataType: "uint64", noValue: "18446744073709551615" }, [0xffff, 0xffff, 0xffff, 0xffff], null],
    [{ dataType: "uint64", scale: 0.001 }, [0xffff, 0xffff, 0xffff, 0xfffe], "18446744073709551.614"],
    [{ dataType: "uint64", scale: 0.001 }, [0, 0, 0, 1234], 1.234],
    [{ dataType: "int64", scale: 10, offset: 1 }, [0x20, 0, 0, 0], "90071992547409921"],
    [{ dataType: "string", length: 2, order: "CDAB" }, [0x6162, 0x6300], "abc"],
    [{ dataType: "int16", bit: 15 }, [0x8000], true],
    [{ bit: 1 }, [0xfffd], false],
    [{ table: "coil" }, [1], true],
    // These are worked out by hand.
    [{ dataType: "bcd16", scale: 0.1 }, [0x8123], 812.3],
    [{ dataType: "bcd16" }, [0x12a4], null],
    [{ dataType: "bcd32", order: "CDAB" }, [0x5678, 0x1234], 12345678],
    [{ dataType: "bcd16", noValue: 9999 }, [0x9999], null],
    [{ dataType: "bcd16", bits: "8-15" }, [0x23ff], 23],
    [{ dataType: "sm16", scale: 0.1 }, [0x8035], -5.3],
    [{ dataType: "sm16" }, [0x8000], 0],
    [{ dataType: "sm16", noValue: "0x8000" }, [0x8000], null],
    [{ dataType: "sm32", order: "DCBA" }, [0x0200, 0x0180], -65538],
    [{ bits: "8-15" }, [0x8123], 129],
    [{ bits: "15..8", order: "BADC" }, [0x8123], 35],
    [{ dataType: "int16", bits: "8-15" }, [0x8123], -127],
    [{ dataType: "uint32", bits: "12-19" }, [0xfffa, 0xbfff], 0xab],
    [{ dataType: "int32", bits: "0-31" }, [0x8000, 0], -2147483648],
    [{ dataType: "int16", bits: "8-15", noValue: "0x80" }, [0x8001], null],
    [{ bits: "0-7", noValue: "0xFFFF" }, [0xffff], null],
    [{ bits: "0-7", noValue: "0xFFFF" }, [0x00ff], 255],
    [{ dataType: "int16", noValue: [32767, "0x8000"] }, [0x8000], null],
    [{ dataType: "int16", noValue: "0x7FFF,0x8000; -1" }, [0xffff], null],
    [{ dataType: "float32", noValue: "-9999,9" }, [0xc61c, 0x3f9a], null],
  ];
  for (const [row, cells, value] of READINGS) {
    it(`is ${JSON.stringify(value)} for ${JSON.stringify(row)}, also in a simulated unit`, () => {
      const point = pointOf({ ...row, start: 5 });
      assert.equal(decodePoint(point, [9, ...cells, 9], 4), value);
      assert.equal(decodePoint(point, layOut(point, value, PAYLOAD).cells), value);
    });
  }

  it("is never made up from a read that is too short", () =>
    assert.throws(() => decodePoint(pointOf({ dataType: "int32" }), [1]), RangeError));

  it("leaves the other bits of a simulated register alone", () => {
    assert.deepEqual(layOut(pointOf({ bit: 0, order: "BADC" }), false, PAYLOAD), { cells: [0], masks: [0x0100] });
  });

  it("is rounded to the nearest step for a write", () => {
    const write = (row: Row, value: unknown) => Object.values(encodePoint(pointOf(row), value, PAYLOAD));
    assert.deepEqual(write({ dataType: "int16", scale: 0.1 }, -5.26), [[0xffcb], -5.3]);
    assert.deepEqual(write({ scale: 0.01 }, 1.005), [[101], 1.01]);
    assert.deepEqual(write({ scale: -0.5, offset: 10 }, "7,4"), [[5], 7.5]);
    assert.deepEqual(write({ dataType: "float32" }, 16777217), [[0x4b80, 0], 16777216]);
  });

  it("is written back as the registers that it was read from", () => {
    const row = fc.record({
      dataType: fc.constantFrom("uint16", "int16", "uint32", "int32", "uint64", "int64"),
      order: fc.constantFrom(...WORD_ORDERS),
      scale: fc.constantFrom(1, 0.1, -0.001, 2.5, 1000),
      offset: fc.constantFrom(0, -40, 273.15),
    });
    const property = fc.property(row, fc.array(fc.nat(0xffff), { minLength: 4, maxLength: 4 }), (row, words) => {
      const point = pointOf(row);
      const value = decodePoint(point, words);
      // A number holds 15 digits for sure.
      fc.pre(typeof value === "string" || Math.abs(Number(value)) < 1e12 || (row.scale === 1 && row.offset === 0));
      assert.deepEqual(encodePoint(point, value, PAYLOAD), { cells: words.slice(0, point.count), written: value });
    });
    fc.assert(property, { seed: 7244, numRuns: 2000 });
  });
});

describe("a write of points", () => {
  const { points } = parseMap({
    points: [
      { name: "limit", start: 4, scale: 0.1, noValue: 0xffff, writable: true },
      { name: "__proto__", table: "coil", start: 4, writable: true },
      { name: "wide", start: 1, dataType: "uint64", writable: true },
      { name: "fixed", start: 9 },
      { name: "flag", start: 10, bit: 0, writable: true },
    ],
  });

  it("is in the map's order", () => {
    const writes = planWrites(points, JSON.parse('{ "__proto__": "on", "limit": 2.04 }'), PAYLOAD);
    assert.deepEqual(
      writes.map(({ point, cells, written }) => [point.name, cells, written]),
      [
        ["limit", [20], 2],
        ["__proto__", [1], true],
      ],
    );
  });

  const REFUSED: [unknown, RegExp][] = [
    [5, /an object of point names/],
    [{}, /an object of point names/],
    [{ limit: 1, Limit: 1 }, /"Limit", which is none/],
    [{ fixed: 1 }, /"fixed" is read-only/],
    [{ flag: true }, /"flag" is read-only/],
    [{ limit: 1, wide: 1 }, /"wide" and "limit" overlap/],
    [{ limit: 6553.6 }, /msg.payload.limit is 6553.6, but must be a number from 0 to 6553.5/],
    [{ limit: 6553.46 }, /means "no value"/],
    [{ limit: null }, /must be a number/],
    [{ limit: "" }, /must be a number/],
    [{ wide: 2 ** 60 }, /may have been rounded/],
  ];
  for (const [payload, message] of REFUSED) {
    it(`refuses ${JSON.stringify(payload)}`, () =>
      assert.throws(() => planWrites(points, payload, PAYLOAD), { code: "BAD_INPUT", message }));
  }
});
