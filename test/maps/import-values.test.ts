import assert from "node:assert/strict";
import { decodePoint } from "../../src/maps/decode";
import { encodePoint } from "../../src/maps/encode";
import type { ScaleMeaning } from "../../src/maps/import/contract";
import { importRegisterList } from "../../src/maps/import/register-list";
import { parseMap } from "../../src/maps/parse-map";
import { input } from "../../src/values";

function read(file: string, scaleMeans?: ScaleMeaning) {
  const imported = importRegisterList(Buffer.from(file), { table: "holding", numbering: "offset", scaleMeans });
  return {
    ...imported,
    messages: imported.problems.map(({ message }) => message.render()),
    toCheck: imported.problems.flatMap(({ point }) => point ?? []),
    scales: imported.points.map(({ scale = 1 }) => scale),
    offsets: imported.points.map(({ offset = 0 }) => offset),
  };
}

/** A row for each of `cells`, at successive addresses from 40071 unless others are given. */
function listOf(headings: string, cells: readonly (string | number)[], addresses: readonly (string | number)[] = []): string {
  return [`Name,Address,Type,${headings}`, ...cells.map((cell, row) => `p${row},${addresses[row] ?? 40071 + row},int16,${cell}`)].join(
    "\n",
  );
}

function pointOf(file: string, scaleMeans: ScaleMeaning) {
  const point = parseMap({ points: read(file, scaleMeans).points }).points[0];
  return {
    reads: (raw: number) => decodePoint(point, [raw]),
    writes: (value: number) => encodePoint(point, value, input("value")).cells[0],
  };
}

describe("an imported list's scales", () => {
  const BATTERY = "Name,Address,Type,Scalefactor,Unit\nState,839,uint16,1,\nBattery,840,uint16,10,V";

  it("multiply if nothing else is said, with a warning and a row that is worked out each way", () => {
    const { scales, toCheck, messages, scaleExample } = read(BATTERY);
    assert.deepEqual([scales, toCheck], [[1, 10], [1]]);
    assert.match(messages[0], /^Check: "Scalefactor" is "10", which was taken to multiply, but may divide/);
    const values = { multiply: 5240, divide: 52.4, "power-of-ten": 524e10 };
    assert.deepEqual(scaleExample, {
      unclear: true,
      line: 3,
      name: "Battery",
      heading: "Scalefactor",
      scale: "10",
      unit: "V",
      raw: 524,
      values,
    });
  });

  it("raise no warning once their meaning is given", () => {
    for (const means of ["multiply", "divide", "power-of-ten"] as const) assert.deepEqual(read(BATTERY, means).messages, []);
  });

  it("divide exactly, in reads and in writes", () => {
    const battery = pointOf(listOf("Scalefactor", [10]), "divide");
    assert.deepEqual([battery.reads(524), battery.writes(16)], [52.4, 160]);
    for (const divisor of [10, 100, 1000, -10, 1e7, 4, 1024, 32768]) {
      const { reads, writes } = pointOf(listOf("Scalefactor", [divisor]), "divide");
      for (let raw = 1; raw < 32768; raw += 97) assert.deepEqual([reads(raw), writes(raw / divisor)], [raw / divisor, raw]);
    }
    assert.deepEqual(read(listOf("Scalefactor", [0.1, 0.001, 0]), "divide").scales, [10, 1000, 1]);
  });

  it("are rounded with a note if the divisor has no exact reciprocal, and still write the right raw value", () => {
    for (const divisor of [3, 60, 4095]) {
      const list = listOf("Scale", [divisor]);
      assert.match(read(list, "divide").messages.join(), new RegExp(`^Changed: 1 ÷ ${divisor} is rounded`));
      const { reads, writes } = pointOf(list, "divide");
      for (let raw = 1; raw < 32768; raw += 97) {
        assert.equal(writes(raw / divisor), raw);
        assert.ok(Math.abs((Number(reads(raw)) * divisor) / raw - 1) < 1e-15);
      }
    }
    assert.match(read("Name,Address,Type,Scale\nE,1,uint64,3", "divide").messages.join(), /^Left out: 1 ÷ 3 has no exact decimal/);
  });

  it("may be powers of ten, which must be small whole numbers", () => {
    const { scales, messages } = read(listOf("Scale", [-3, 0, 1, 0.1, 100]), "power-of-ten");
    assert.deepEqual(scales, [0.001, 1, 10]);
    assert.deepEqual(
      messages.map((message) => /^Left out: .*from -10 to 10$/.test(message)),
      [true, true],
    );
  });

  it("are asked about in a SunSpec list, whose numbers are taken only as powers of ten", () => {
    const list = listOf("Scale factor", [-2, "A_SF"]);
    assert.deepEqual(read(list).scaleExample?.values, { multiply: null, divide: null, "power-of-ten": 5.24 });
    assert.deepEqual([read(list, "divide").scales, read(list, "power-of-ten").scales], [[], [0.01]]);
  });

  it("leave a step in the unit as it is, and must agree with it", () => {
    assert.deepEqual(read(listOf("Scale,Unit", [",0.1V", "10,0.1V", "10,10Wh"]), "divide").scales, [0.1, 0.1]);
  });

  it("take no one meaning for parts with different headings", () => {
    const list = `${listOf("Multiplier", [0.1])}\n${listOf("Scalefactor", [10])}`;
    assert.deepEqual(read(list).toCheck, [1]);
    assert.throws(() => read(list, "divide"), { code: "BAD_INPUT", message: /"Multiplier" and "Scalefactor" may not mean the same/ });
  });

  const CASES: [heading: string, cells: (string | number)[], toCheck: number[]][] = [
    ["Scale", [0.1, 1, 0.01, ""], []],
    ["factor", [0, 1, 0.1], []],
    ["系数", [0.1], []],
    ["Scalefactor", [1, 1], []],
    ["Scalefactor", [0, ""], []],
    ["Scale,Unit", ["10,10Wh"], []],
    ["Scalefactor", [0.1, 1], [0]],
    ["Scale", [0.1, 1, 10], [0, 2]],
    ["Multiplier", [10], [0]],
    ["Scale", [-3], [0]],
    ["Scale", [-1, 0, 1], [0, 2]],
    ["Scale", [0, 1], [1]],
    ["倍率", [100], [0]],
  ];
  for (const [heading, cells, expected] of CASES) {
    it(`${cells.join(" | ")} under ${heading} are ${expected.length > 0 ? "questioned" : "beyond doubt"}`, () => {
      const { points, toCheck, scaleExample } = read(listOf(heading, cells));
      assert.deepEqual([points.length, toCheck, scaleExample?.unclear ?? false], [cells.length, expected, expected.length > 0]);
    });
  }
});

describe("what an imported list says beside its scales", () => {
  const QUESTIONED: Record<string, string[]> = {
    Post: ["scale(0.1)", "scale(4)", "x/4", "raw - 40", "*2"],
    Remark: ["divide by 100", "in tenths of a degree", "durch 10 teilen", "0-1000 = 0-50 bar", "offset 40", "放大10倍", "2 decimal places"],
    Description: ["Voltage x10"],
    Unit: ["-1W", "2W", "5 mA", "1e-3 V", "W/2", "-W"],
    Deler: ["10"],
    Exp: ["-1"],
    "": ["divide by 4"],
    x10: ["yes"],
    "Scale,Decimals": ["1,2"],
    "Scale,Remark": ["0.1,divide by 100"],
  };
  for (const [headings, cells] of Object.entries(QUESTIONED)) {
    for (const cell of cells) {
      it(`questions ${cell} under "${headings}"`, () => {
        const { toCheck, messages } = read(listOf(headings, ["", cell]));
        assert.deepEqual(toCheck, [1]);
        assert.ok(messages[0].endsWith(`"${cell.split(",").at(-1)}", which may change the value, but is not applied`), messages[0]);
      });
    }
  }

  const HARMLESS: Record<string, string[]> = {
    Remark: ["Phase 1 to neutral", "0-100 %", "0=off; 10=fault", "Power factor L1", "Terminal X1", "4~20mA"],
    Unit: ["m³/h", "W/m^2", "1/min", "l/100km", "ppm CO2", "0-100%", "0=off;1=Relay 2", "°C"],
    "Default value": ["100", "7"],
    Zeile: ["1", "2", "3", "4"],
    "Scale,Remark": ["0.01,divide by 100", "0.1,in 0.1 V"],
  };
  for (const [headings, cells] of Object.entries(HARMLESS)) {
    it(`passes ${cells.join(" | ")} under "${headings}"`, () => {
      const { points, messages } = read(listOf(headings, cells));
      assert.deepEqual([points.length, messages], [cells.length, []]);
    });
  }

  it("questions a factor in a name or a title, but not for text or a bit", () => {
    assert.deepEqual(read("Name,Address,Type\nString 10,1,word\nTemperature (0.1 °C),2,word").toCheck, [1]);
    assert.deepEqual(read("All values x10\nName,Address,Type,Length,Bit\nA,1,string,2,\nB,3,bool,,2\nC,4,word,,").toCheck, [2]);
  });

  it("gives each column's role, and samples of those that are not used with any calculation first", () => {
    const rows = ["a", "b", "c", "scale(0.1)"].map((cell) => `03,yes,${cell},`);
    const { columns, unused } = read(listOf("FC,Writable,Post,Spare", rows));
    assert.deepEqual(
      columns.map(({ number, heading, role }) => `${number} ${heading} ${role}`),
      ["1 Name name", "2 Address address", "3 Type type", "4 FC function", "5 Writable access", "6 Post ignore", "7 Spare ignore"],
    );
    assert.deepEqual(unused, [{ number: 6, heading: "Post", samples: ["scale(0.1)", "a", "b"] }]);
  });
});

describe("an imported list's offsets", () => {
  const POSITIONS: [offsets: number[], addresses?: (string | number)[]][] = [
    [[0, 1, 2, 3]],
    [[0, 2, 4, 6]],
    [[2, 3]],
    [[0, 1, 2, 0, 1, 2]],
    [
      [0, 1, 2],
      [40071, 40073, 40075],
    ],
    [
      [2, 8, 22],
      ["0x109", "0x10F", "0x11D"],
    ],
    [
      [0, 4, 8],
      [40071, 40071, 40071],
    ],
  ];
  for (const [cells, addresses] of POSITIONS) {
    it(`${cells} at ${addresses ?? "successive addresses"} are questioned, and not added`, () => {
      const { offsets, toCheck, messages, columns } = read(listOf("Offset", cells, addresses));
      assert.deepEqual(
        offsets,
        cells.map(() => 0),
      );
      assert.deepEqual(
        toCheck,
        cells.flatMap((offset, row) => (offset ? row : [])),
      );
      assert.match(messages[0], /^Check: "Offset" is .* not added to the value/);
      assert.equal(columns[3].role, "ignore");
    });
  }

  for (const cells of [[-40], [-40, -39, 0], [0, 0, 0], [0.5, 3], [0, 2000, 0], ["", 100, ""], [273, 273]]) {
    it(`${cells} are added without a question`, () => {
      const { offsets, messages } = read(listOf("Offset", cells));
      assert.deepEqual([offsets, messages], [cells.map(Number), []]);
    });
  }

  it("are added, but questioned, if they could be either", () => {
    const { offsets, toCheck } = read(listOf("Offset", [0, 10, 50]));
    assert.deepEqual(
      [offsets, toCheck],
      [
        [0, 10, 50],
        [1, 2],
      ],
    );
  });
});
