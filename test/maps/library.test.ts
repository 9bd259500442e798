import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { decodePoint } from "../../src/maps/decode";
import { LIBRARY, LIBRARY_IDS } from "../../src/maps/library";
import { parseMap } from "../../src/maps/parse-map";
import { overlap } from "../../src/maps/spans";

describe("the library", () => {
  it("lists each of its files, under that file's name", () => {
    const files = readdirSync(join(__dirname, "../../src/maps/library/devices"));
    assert.deepEqual(
      LIBRARY_IDS.map((id) => `${id}.ts`),
      files.sort(),
    );
  });

  for (const { id, points, sources } of LIBRARY) {
    it(`has two sources for each point of ${id}, and no two points with one name or register`, () => {
      for (const [name, , , , , , keys] of points) {
        const named = new Set(keys.split(" "));
        assert.ok(named.size >= 2 && [...named].every((key) => key in sources), name);
        assert.match(name, /^[a-z][a-z0-9_]*$/);
      }
      const parsed = parseMap({ library: id }).points;
      assert.equal(parsed.length, points.length);
      for (const point of parsed)
        assert.deepEqual(
          parsed.filter((other) => overlap(other, point)),
          [point],
        );
    });
  }

  // The floats are those of Python's `struct`.
  const READINGS: [string, string, string, number[], unknown][] = [
    ["eastron-sdm630", "voltage_l1", "input 0", [0x4366, 0x3334], 230.20001],
    ["chint-ddsu666", "power", "holding 8196", [0x3fc0, 0], 1500],
    ["carlo-gavazzi-em340", "power", "input 40", [0xfc18, 0xffff], -100],
    ["carlo-gavazzi-em24", "power", "input 40", [0xffff, 0x7fff], null],
    ["abb-b23", "energy_export", "holding 20484", [0xffff, 0xffff, 0xffff, 0xffff], null],
    ["abb-b23", "power_factor", "holding 23354", [0x7fff], null],
    ["peacefair-pzem-016", "current", "input 1", [0x03e8, 0], 1],
    ["xy-md02", "temperature", "input 1", [0x0131], 30.5],
  ];
  for (const [library, name, place, cells, value] of READINGS) {
    it(`gives ${value} for ${name} of ${library}, whatever the map's numbering and order`, () => {
      const point = parseMap({ library, numbering: "reference", order: "BADC" }).points.find((each) => each.name === name)!;
      assert.deepEqual([`${point.table} ${point.start}`, decodePoint(point, cells)], [place, value]);
    });
  }

  it("has its points replaced by a map's rows of the same name, and followed by the others", () => {
    const points = [
      { name: "extra", start: 40003 },
      { name: "humidity", table: "input", start: 30010 },
    ];
    assert.deepEqual(
      parseMap({ library: "xy-md02", numbering: "reference", points }).points.map(({ name, start }) => `${name} ${start}`),
      ["temperature 1", "humidity 9", "unit_address 257", "baud_setting 258", "extra 2"],
    );
  });

  it("holds to the stricter longest read", () => {
    assert.deepEqual(
      [125, 20].map((maxCount) => parseMap({ library: "eastron-sdm630", maxCount }).maxCount),
      [80, 20],
    );
  });

  it("names what is wrong", () => {
    const refuses = (fields: object, message: RegExp) => assert.throws(() => parseMap(fields), { code: "BAD_CONFIG", message });
    refuses({ library: "sdm630" }, /library is "sdm630", but must be one of .*eastron-sdm630/);
    refuses({ library: "abb-b23", maxCount: 2 }, /The library's point "energy_import": its 4 registers/);
    refuses({ library: "abb-b23", points: [{ name: "a", start: 0, exponent: "b" }] }, /^Row 1 /);
    refuses({ library: "eastron-sdm120", maxCount: 3, points: [{ name: "a", start: 1, dataType: "int32" }] }, /^Row 1 .*4 registers/);
  });
});
