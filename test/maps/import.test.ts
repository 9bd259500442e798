import assert from "node:assert/strict";
import fc from "fast-check";
import { DconError } from "../../src/errors";
import type { ImportOptions } from "../../src/maps/import/contract";
import { importRegisterList } from "../../src/maps/import/register-list";
import { parseMap } from "../../src/maps/parse-map";

const HOLDING: ImportOptions = { table: "holding", numbering: "offset" };

function read(file: string | Buffer, options = HOLDING) {
  const { points, problems } = importRegisterList(Buffer.from(file), options);
  return { points, problems: problems.map(({ line, message }) => `${line} ${message.render()}`) };
}

const CLEAN = "Name,Address,Type,Scale,Offset,Unit,Access\nVolts,0,float,1,0,V,R\nGröße,2,INT16,0.1,-1250.5,°C,R/W\n";
const POINTS = [
  { name: "Volts", table: "holding", start: 0, dataType: "float32", unit: "V" },
  { name: "Größe", table: "holding", start: 2, dataType: "int16", scale: 0.1, offset: -1250.5, unit: "°C", writable: true },
];
const GERMAN = CLEAN.replaceAll(",", ";").replaceAll(".", ",");

describe("importing a register list", () => {
  it("leaves out a padded address among hex ones, since it may be either", () => {
    const { points, problems } = read("name,address,type\na,0x0009,word\nb,0010,word\nc,0008,word\nd,20,word\n");
    assert.deepEqual(
      points.map(({ start }) => start),
      [9, 8, 20],
    );
    assert.match(problems.join("\n"), /^3 Left out: .*written with 0x if it is hex[^\n]*$/);
  });

  it("turns no register into a boolean because a column of bits is filled with 0", () => {
    const filled = read("name,address,type,bit\nspeed,1,uint16,0\nalarm,2,bool,0\n");
    assert.deepEqual(filled.points, [{ name: "alarm", table: "holding", start: 2, dataType: "uint16", bit: 0 }]);
    assert.match(filled.problems.join("\n"), /^2 Left out: "bit" is 0 in every row/);
    assert.deepEqual(read("name,address,type,bit\nspeed,1,uint16,\nalarm,2,uint16,0\n").problems, []);
  });

  const SAVED: Record<string, string | Buffer> = {
    clean: CLEAN,
    "with semicolons and decimal commas": `sep=;\n${GERMAN.replace("1250", "1 250")}`,
    "with tabs, CRLF and a byte-order mark": `\ufeff${CLEAN.replaceAll(",", "\t").replaceAll("\n", "\r\n")}`,
    "with title rows and blank rows": `Meter 630; v2,,\n\n${CLEAN.replaceAll("\n", "\n,,,\n")}${"\n".repeat(50_000)}`,
    "with every cell quoted": CLEAN.replace(/[^,\n]+/g, '"$&"'),
    "in Windows-1252": Buffer.from(GERMAN, "latin1"),
    "in UTF-16": Buffer.from(`\ufeff${CLEAN}`, "utf16le"),
    "in big-endian UTF-16 with no mark": Buffer.from(CLEAN, "utf16le").swap16(),
    "with its header again in another order": CLEAN.replace("Größe,2", "ADDRESS,NAME,TYPE,FACTOR,OFFSET,UNIT,R/W\n2,Größe"),
  };
  for (const [how, file] of Object.entries(SAVED))
    it(`reads a file ${how}`, () => assert.deepEqual(read(file), { points: POINTS, problems: [] }));

  it("reads Chinese headings in GBK, and asks nothing that function codes and hex settle", () => {
    // Encoded by Python.
    const file =
      "w/uzxiy12Na3LMr9vt3A4NDNLM+1yv0staXOuyy5psTcwusstsHQtApBz+C159G5LDB4MDAwMCy4obXjyv0sMSxWLDA0LNa7tsEKzsK2yCwwMDFBSCxpbnQxNiwwLjEsoeYsMDMvMDYstsHQtAo=";
    assert.deepEqual(read(Buffer.from(file, "base64"), {}).points, [
      { name: "A相电压", table: "input", start: 0, dataType: "float32", unit: "V" },
      { name: "温度", table: "holding", start: 26, dataType: "int16", scale: 0.1, unit: "℃", writable: true },
    ]);
  });

  it("reads a meter's list whose 符号 is a symbol, not a sign", () => {
    assert.deepEqual(read("参数地址,符号,参数说明,数据类型\n2000H,U,电压,int16").points, [
      { name: "电压", table: "holding", start: 0x2000, dataType: "int16" },
    ]);
  });

  it("reads the letters that Windows-1252 has and Latin-1 lacks", () => {
    assert.equal(read(Buffer.from("name,address,type,unit\ncost,1,word,\x80", "latin1")).points[0].unit, "€");
  });

  it("reads ioBroker's columns and types", () => {
    const rows = [
      "40001\tP\tuint32sw\t2\t0\t",
      "40003\tP\tdoublele\t4\t0,01\t",
      "40009\tP (2)\tstring\t5\t1\t",
      "40020\tQ\tint16be\t1\t1\tx*x",
    ];
    const { points, problems } = read(["_address\tname\ttype\tlen\tfactor\tformula", ...rows].join("\n"), {
      ...HOLDING,
      numbering: "reference",
    });
    assert.deepEqual(points, [
      { name: "P", table: "holding", start: 0, dataType: "uint32", order: "CDAB" },
      { name: "P (3)", table: "holding", start: 2, dataType: "float64", order: "DCBA", scale: 0.01 },
      { name: "P (2)", table: "holding", start: 8, dataType: "string", length: 5 },
    ]);
    assert.match(problems.join("\n"), /^3 Changed: the name "P" is repeated.*\n5 Left out: it has the formula "x\*x"/);
  });

  it("finds the address under its other headings and spellings", () => {
    const starts = (heading: string, ...cells: string[]) =>
      read(`name,${heading},type\n${cells.map((cell, index) => `p${index},${cell},float`).join("\n")}`).points.map(({ start }) => start);
    assert.deepEqual(starts("Offset", "35100", "10.0", "12-13", "１４"), [35100, 10, 12, 14]);
    assert.deepEqual(starts("Register (hex)", "10"), [16]);
    assert.deepEqual(starts("Address", "0010", "001A"), [16, 26]);
    assert.deepEqual(starts("Address", "000A-000B", "0010-0011"), [10, 16]);
  });

  it("takes a later page's addresses for hex if an earlier page's are", () => {
    const { points } = read("Name,Address,Type\nP,001A,word\nNAME,Address,Type\nQ,0020,word");
    assert.deepEqual(
      points.map(({ start }) => start),
      [26, 32],
    );
  });

  it("asks for what the file leaves open, and takes no hint from a first digit", () => {
    const file = "name,address,type\nP,40001,word";
    assert.throws(() => read(file, {}), { code: "BAD_INPUT", needs: ["table", "numbering"], message: /Give table.*Give numbering/ });
    assert.throws(() => read(file, { table: "holding" }), { needs: ["numbering"] });
    assert.throws(() => read("name,address,type,fc\nP,0x1,word,03/04", {}), { needs: ["table"] });
  });

  const LEFT_OUT: [headings: string, cells: string, RegExp][] = [
    ["type", "", /no type/],
    ...["int", "long", "uint8", "rawhex", "16-bit int", "int[16]", "U1.6", "bcd", "unsigned"].map((type): [string, string, RegExp] => [
      "type",
      type,
      /size and sign/,
    ]),
    ["type", "bool", /column named "bit"/],
    ["type", "string", /length is not set/],
    ["type,length", "uint16,2", /takes 2 registers, but uint16 takes 1/],
    ["type,scale", 'word,"1,000"', /without a comma/],
    ["type,scale,offset", 'word,1.000,"0,5"', /without a point/],
    ["type,scale", "word,=1/10", /must be a number/],
    ["type,scale", "word,10²", /must be a number/],
    ["type,scale,unit", "word,0,1,V", /do not line up/],
    ["type,scale,unit", "word,2,5,", /do not line up/],
    ["type,gain", "word,10", /multiply or divide/],
    ["type,multiplier,divisor", "word,1,10", /multiply or divide/],
    ["type,table", "word,3", /function code such as FC3/],
    ["type,table,fc", "word,input,3", /one for input/],
    ["type,endianness", "float,little", /one of ABCD/],
    ["type", "±word", /size and sign/],
    ...["Skalierung", "Scale/Unit", "Value weight", "Times", "Calculation", "Scale (1/x)", "Scale (10^n)", "Scale (%)"].map(
      (heading): [string, string, RegExp] => [`type,${heading}`, "word,10", /multiply or divide/],
    ),
    ["type,scale,multiplier", "word,1,0.1", /"multiplier" is "0.1"/],
    ["type,scale,resolution,conversion", "word,1,1,x/10", /"conversion" is "x\/10"/],
    ["type,formula,expression", "word,x*2,x*3", /formula "x\*2"/],
    ["type,scale,formula", "word,0.1,x/100", /not what the other columns say/],
    ...["x*x", "10/x", "x/0", "Math.round(x/10)", "x>9?0:x", "x*sf['1']", "x&0xF0", "x*0", "process.exit()"].map(
      (formula): [string, string, RegExp] => ["type,formula", `word,${formula}`, /it has the formula/],
    ),
    ["type", "uint16[4]", /several values/],
    ["type", "reserved[4]", /holds no value/],
    ["type,fc,bit", "bool,1,2", /has no bit/],
    ["type,bit", "bool,16", /may count from 1/],
    ["type,mask", "word,0x0505", /a mask such as/],
    ["type,fc,invert", "bool,1,1", /cannot be inverted/],
    ["type,byte order", "floatsw,ABCD", /one of CDAB/],
    ["type,swap", "float,true", /"swap" is "true"/],
    ["type,signed", "uint16,yes", /"signed" is "yes"/],
    ["type,input_type", "word,input", /"input".*but the table is holding/],
    ["type,unit", "word,V*10", /multiply or divide/],
    ["type,scale,unit", "word,1,W x10", /holds a factor/],
    ["type,unit", "word,100%", /holds a factor/],
    ["type,unit", "word,0.1V/0.01Hz", /holds a factor/],
    ["type,scale,unit", "word,10,0.1V", /holds a factor/],
  ];
  for (const [headings, cells, message] of LEFT_OUT) {
    it(`leaves out a row whose ${headings} is ${cells}`, () => {
      const { points, problems } = read(`"Two-line\ntitle"\n\nname,address,${headings}\nP,1,${cells}\n`);
      assert.deepEqual([points, problems.length], [[], 1]);
      assert.match(problems[0], new RegExp(`^5 Left out: .*${message.source}`));
    });
  }

  it("keeps a row whose other columns change nothing", () => {
    const headings =
      "name,address,type,scale,multiplier,resolution,swap,signed,byte order,word order,full scale,factory default,signal type";
    assert.deepEqual(read(`${headings}\nP,1,short,0.1,1,0.1,no,yes,big,Big,500,7,4-20mA`), {
      points: [{ name: "P", table: "holding", start: 1, dataType: "int16", order: "ABCD", scale: 0.1 }],
      problems: [],
    });
  });

  it("takes a step that is printed in the unit for the scale, once, and says so", () => {
    const cells = [";0.1V", ";0,01 Hz", ";10Wh", "0,1;0.1°C", ";1/min", ";l/100km", ";m3/h"];
    const { points, problems } = read(`name;address;type;scale;unit\n${cells.map((each, n) => `p${n};${n};word;${each}`).join("\n")}`);
    assert.deepEqual(
      points.map(({ scale = 1, unit }) => `${scale} ${unit}`),
      ["0.1 V", "0.01 Hz", "10 Wh", "0.1 °C", "1 1/min", "1 l/100km", "1 m3/h"],
    );
    assert.deepEqual([problems.length, problems[0]], [4, '2 Changed: the unit "0.1V" is now "V", with the scale 0.1']);
  });

  const SECOND_LEFT_OUT: [string, RegExp][] = [
    ["deviceId,name,address,type\n1,P,1,word\n2,Q,1,word", /not of the device 1/],
    ["name,address,type,scale factor\nP,1,word,0\nQ,2,word,-2\nR,3,word,A_SF", /a power of ten/],
  ];
  for (const [file, message] of SECOND_LEFT_OUT) {
    it(`leaves out a row by what the others show: ${message.source}`, () => {
      const { points, problems } = read(file);
      assert.deepEqual(
        points.map(({ name }) => name),
        ["P"],
      );
      assert.match(problems[0], new RegExp(`^3 Left out: .*${message.source}`));
    });
  }

  it("counts a string's characters as bytes, and lets no column overrule one that says read-only", () => {
    const { points } = read("name,address,type,length (chars),access,writable\nP,1,string,16,RW,no\nQ,9,string,2,RW,yes");
    assert.deepEqual(
      points.map(({ length, writable }) => [length, writable]),
      [
        [8, undefined],
        [1, true],
      ],
    );
  });

  it("keeps names as text, and lets none become an environment variable", () => {
    const { points, problems } = read("name,address,type\n<b>=1+1</b>,1,word\n__proto__,2,word\n${HOME},3,word\n$(HOME),4,word");
    assert.deepEqual([points.map(({ name }) => name), problems.length], [["<b>=1+1</b>", "__proto__", "$ {HOME}", "$ (HOME)"], 2]);
  });

  const REFUSED: [string | Buffer, RegExp][] = [
    ["%PDF-1.7", /PDF/],
    ["\ufeff<html><table>", /HTML or XML/],
    [" \n", /empty/],
    ["name,address,type\n", /no rows/],
    ["Volts,0,float", /not found: name, address\./],
    ["Name,Address\nP,1", /not found: type/],
    [Buffer.from("d0cf11e0a1b11ae1", "hex"), /an \.xls workbook, or has a password/],
    ["name,address,type,scale,Scale\nP,1,word,1,2", /have the same role/],
    ["name,address,type\nP,9,word\nQ,A,word\nR,10,word", /Line 3 has the address "A"/],
    ["name,address (1-based),type\nP,1,word", /counts from 1/],
    ["name,address,type\nP,10,word\nQ,1A,word", /Line 3 has the address "1A"/],
    ['name,address,type\n"P,1,word\nQ,2,word', /Line 2 has a quotation mark/],
    ['name,address,type\n"P,1,word\nQ 5",2,word', /Line 2 has a quotation mark/],
    [Buffer.alloc(1024 * 1024 + 1, "a"), /larger than 1 MB/],
  ];
  for (const [file, message] of REFUSED)
    it(`names the cause: ${message.source}`, () => assert.throws(() => read(file), { code: "BAD_INPUT", message }));

  it("stops at 2,000 points, and says where", () => {
    const { points, problems } = read(
      `name,address,type\n${Array.from({ length: 2100 }, (_, index) => `p${index},${index},word`).join("\n")}`,
    );
    assert.equal(points.length, 2000);
    assert.match(problems.join(), /^2002 Left out, with all lines after it/);
  });
});

describe("the importer, whatever the bytes", () => {
  /** Nothing if the file is refused, as it may be only with `BAD_INPUT`. */
  function attempt(file: Buffer) {
    try {
      return read(file);
    } catch (error) {
      if (error instanceof DconError && error.code === "BAD_INPUT") return undefined;
      throw error;
    }
  }

  it("gives a valid map or a coded error", () => {
    const piece = fc.oneof(
      fc.uint8Array({ maxLength: 3 }),
      fc.constantFrom(...'",;\t\n\r-.0x'.split("")).map((text) => Buffer.from(text)),
    );
    const edits = fc.array(fc.tuple(fc.nat(CLEAN.length), fc.nat(3), piece), { maxLength: 4 });
    const damaged = edits.map((all) =>
      all.reduce((file, [at, cut, bytes]) => Buffer.concat([file.subarray(0, at), bytes, file.subarray(at + cut)]), Buffer.from(CLEAN)),
    );
    const property = fc.property(fc.oneof(damaged, fc.uint8Array({ maxLength: 200 })), (file) => {
      const points = attempt(Buffer.from(file))?.points ?? [];
      assert.equal(parseMap({ points }).points.length, points.length);
    });
    fc.assert(property, { seed: 7244, numRuns: 700 });
  });

  it("gives each row its own numbers or a problem", () => {
    const cell = fc.oneof(fc.nat(70_000).map(String), fc.string({ unit: fc.constantFrom(..."0012.,-ex/%"), maxLength: 5 }));
    const property = fc.property(fc.array(fc.tuple(cell, cell), { minLength: 1, maxLength: 4 }), (rows) => {
      const result = attempt(
        Buffer.from(`name;address;type;scale\n${rows.map(([start, scale], index) => `p${index};${start};word;${scale}`).join("\n")}`),
      );
      if (!result || rows.some(([start]) => /e|-/.test(start)) || rows.some(([, scale]) => /^x|[^0]x|0x[^\d]*$|\/./.test(scale))) return;
      const number = (text: string) => Number(text.replace(",", "."));
      for (const [index, [start, scale]] of rows.entries()) {
        const point = result.points.find(({ name }) => name === `p${index}`);
        if (point) assert.deepEqual([point.start, point.scale ?? 1], [number(start), /^[-/]*$/.test(scale) ? 1 : number(scale) || 1]);
        else assert.ok(result.problems.some((problem) => problem.startsWith(`${index + 2} Left out`)));
      }
    });
    fc.assert(property, { seed: 7244, numRuns: 700 });
  });

  // Work that grows with the square of a megabyte would take minutes, far beyond the test's time limit.
  for (const filler of [
    '"',
    '"a"b',
    ",",
    " ",
    "\r",
    "a\n",
    "(",
    "0",
    "\x1a",
    "\xb0",
    `P,1,word,${"1".repeat(4000)}x\n`,
    `${"name,".repeat(200)}address\n`,
  ]) {
    it(`ends on a megabyte of ${JSON.stringify(filler.slice(0, 12))}`, () => {
      const file = Buffer.concat([Buffer.from("name,address,type,scale\n"), Buffer.alloc(1_000_000, filler, "latin1"), Buffer.from("x")]);
      assert.deepEqual(attempt(file)?.points.slice(1) ?? [], []);
    });
  }
});
